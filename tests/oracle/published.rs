//! The surveys of Balakrishnan, Çiperiani, Mazur and Rubin, *Shadow line distributions*.

use std::path::{Path, PathBuf};

use shadowline::{
    Backend, Curve, Engine, Integer, Line, Outcome, Padic, Rational, ShadowLines, Survey,
};

use crate::support::shared;

struct Published {
    path: PathBuf,
    text: String,
}

impl Published {
    fn all() -> Vec<Published> {
        let paths =
            std::fs::read_dir(shared("data/published")).unwrap().map(|entry| entry.unwrap().path());
        let all: Vec<_> = paths
            .map(|path| Published { text: std::fs::read_to_string(&path).unwrap(), path })
            .collect();
        assert_eq!(all.len(), 23);
        all
    }

    fn header(&self, name: &str) -> &str {
        let prefix = format!("# {name}:");
        self.text.lines().find_map(|line| line.strip_prefix(&prefix)).expect(name).trim()
    }

    fn listed(&self, name: &str) -> Vec<i64> {
        self.header(name)
            .split_whitespace()
            .filter(|&d| d != "none")
            .map(|d| d.parse().unwrap())
            .collect()
    }

    fn rows(&self) -> Vec<Vec<&str>> {
        self.text
            .lines()
            .filter(|line| line.starts_with('-'))
            .map(|line| line.split('\t').collect())
            .collect()
    }

    fn survey(&self, engine: &Engine) -> Survey {
        let curve: Curve = self.header("curve").parse().unwrap();
        let lines = ShadowLines::new(
            &curve,
            Some(curve.parse_basis(self.header("basis")).unwrap()),
            engine,
        );
        Survey::new(lines.unwrap(), &[self.header("p").parse().unwrap()], 50).unwrap()
    }

    fn compare(&self, row: &[&str], line: &Line) {
        let agrees = |value: &Padic, expected: &str| {
            let difference = value.to_rational() - expected.parse::<Rational>().unwrap();
            let modulus = Integer::from(Integer::u_pow_u(value.p() as u32, 50));
            value.precision() == 50 && difference.numer().is_divisible(&modulus)
        };
        let place = format!("{}, D = {}", self.path.display(), row[0]);
        assert_eq!(line.twist_x.to_string(), row[1], "{place}");
        assert_eq!(line.class_number.to_string(), row[2], "{place}");
        assert_eq!(line.locally_divisible, Some(row[3] == "1"), "{place}");
        assert!(agrees(&line.slope, row[5]) && agrees(&line.receptacle_slope, row[6]), "{place}");
    }
}

#[test]
#[ignore = "needs the oracles"]
fn every_slope_from_its_twist_point_on_every_back_end() {
    for backend in Backend::available() {
        let (engine, mut compared) = (Engine::new(backend, 0).unwrap(), 0);
        for published in Published::all() {
            let survey = published.survey(&engine);
            let records =
                survey.records(&survey.parse_fields(&published.text).unwrap(), &engine).unwrap();
            for (record, row) in records.iter().zip(published.rows()) {
                let Outcome::Ok(line) = &record.outcome else { panic!("{record:?}") };
                published.compare(&row, line);
                compared += 1;
            }
        }
        assert_eq!(compared, 5803);
    }
}

#[test]
#[ignore = "needs the oracles"]
fn every_survey_from_the_curve_and_basis_alone() {
    assert_eq!(survey_from_nothing(|_| true), 5803);
}

/// A composite conductor, an anomalous prime, a large one, and twists that scale by 2.
#[test]
#[ignore = "needs the oracles"]
fn some_surveys_from_the_curve_and_basis_alone() {
    let names = ["709.a1_5.tsv", "1058.a1_3.tsv", "709.a1_29.tsv", "997.c1_5.tsv", "433.a1_3.tsv"];
    assert!(survey_from_nothing(|path| names.iter().any(|name| path.ends_with(name))) > 1000);
}

/// Returns the number of rows compared.
fn survey_from_nothing(chosen: impl Fn(&Path) -> bool) -> usize {
    let (engine, mut compared) = (Engine::new(Backend::Auto, 0).unwrap(), 0);
    for published in Published::all().into_iter().filter(|published| chosen(&published.path)) {
        let survey = published.survey(&engine);
        let fields = survey.fields_up_to(published.header("bound").parse().unwrap()).unwrap();
        let (rows, mut unlisted, mut higher) = (published.rows(), Vec::new(), Vec::new());
        for record in survey.records(&fields, &engine).unwrap() {
            let d = record.field.discriminant();
            match (&record.outcome, rows.iter().find(|row| row[0] == d.to_string())) {
                (Outcome::Ok(line), Some(row)) => {
                    published.compare(row, line);
                    compared += 1;
                }
                (Outcome::Ok(_), None) => unlisted.push(d),
                (Outcome::TwistRankAboveOne, _) => higher.push(d),
                _ => panic!("{}: {record:?}", published.path.display()),
            }
        }
        assert_eq!(unlisted, published.listed("unlisted fields of twist rank one"));
        assert_eq!(higher, published.listed("twist rank above one"));
    }
    compared
}

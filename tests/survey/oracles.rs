//! Exports and statistics, against PARI/GP and the published surveys.

use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::exports::{export, flawed_table};
use crate::folder::Folder;
use crate::support::{Run, shared};

fn gp(folder: &Folder, script: &str) -> String {
    folder.write("script.gp", script);
    let mut command = Command::new("gp");
    command.args(["-q", "-f", "script.gp"]).current_dir(folder.path("")).stdin(Stdio::null());
    let run = Run::from(command.output().expect("gp is missing: install pari-gp"));
    assert!(run.status == 0 && run.stderr.is_empty(), "gp: {}", run.stderr);
    run.stdout
}

#[test]
#[ignore = "needs the oracles"]
fn gp_reads_the_export() {
    let folder = flawed_table();
    folder.write("s.gp", export(&folder, "gp"));
    let script = "read(\"s.gp\"); E = ellinit(survey_curve);
        print(ellisoncurve(E, survey_basis), #survey_slopes, survey_twist_rank_above_one, survey_missing);
        print(survey_slopes[6][3]); print(survey_failed[1][3]);
        print(vecmin([r[5] == qfbclassno(r[1]) && issquare(subst(elldivpol(E, 2), x, r[7])/r[1]) | r <- survey_slopes]));";
    let expected = [
        "[1, 1]8[][[-164, 5]]",
        "5^-2 + 4*5^-1 + 4 + 4*5 + 2*5^2 + 2*5^3 + 4*5^4 + 2*5^5 + 3*5^6 + 5^7 + 2*5^8 + 5^9 + O(5^10)",
        r#"=1+1", \input{x} $5 & 100% #_^~ }  [2J Q(√-3) \"#,
        "1",
    ];
    assert_eq!(gp(&folder, script).lines().collect::<Vec<_>>(), expected);
}

/// Prints, as JSON, what `stats` should say of rows [h, locally divisible, receptacle slope].
const STATISTICS: &str = r#"
class(s, n) = if(valuation(s, p) < 0, [1, lift(Mod(1/s, p^n))], [lift(Mod(s, p^n)), 1]);
{level(S, n) = my(M = matreduce([class(s, n) | s <- S]), k = p^n + p^(n-1), e = #S/k,
    c = vecsum([(m - e)^2/e | m <- M[,2]]) + (k - #M~)*e);
  [[concat(M[i,1], M[i,2]) | i <- [1..#M~]], round(c*10^6), round(incgam((k-1)/2, c/2)/gamma((k-1)/2)*10^9)];}
{report(S) = my(n = 1); while(#Set([class(s, n) | s <- S]) < #S, n++); [#S, n, level(S, 1), level(S, 2)];}
print([report([r[3] | r <- rows]), report([r[3] | r <- rows, r[1] % p && !r[2]])]);
"#;

/// One of our samples in that form.
fn as_gp_has_it(sample: &Value) -> Value {
    let [coarse, fine] = [0, 1].map(|level| {
        let distribution = &sample["distributions"][level];
        let counts = distribution["counts"].as_array().unwrap().iter();
        let mut counts: Vec<_> = counts
            .map(|at| [&at["class"][0], &at["class"][1], &at["count"]].map(Value::as_u64))
            .collect();
        counts.sort_unstable();
        let scaled = |key: &str, scale: f64| {
            (distribution["chi_squared"][key].as_f64().unwrap() * scale).round() as u64
        };
        json!([counts, scaled("statistic", 1e6), scaled("p_value", 1e9)])
    });
    json!([sample["size"], sample["distinct_at"], coarse, fine])
}

#[test]
#[ignore = "needs the oracles"]
fn every_published_survey_checks_and_has_the_statistics_that_gp_finds() {
    let mut compared = 0;
    for entry in std::fs::read_dir(shared("data/published")).unwrap() {
        let (folder, text) =
            (Folder::new(), std::fs::read_to_string(entry.unwrap().path()).unwrap());
        let [curve, p, basis] = ["# curve: ", "# p: ", "# basis: "]
            .map(|name| text.lines().find_map(|line| line.strip_prefix(name)).unwrap());
        folder.write("list", &text);
        folder.run(0, &format!("survey {curve} -p {p} -n 30 --basis {basis} --fields list -o s"));
        folder.run(0, "check s");
        let rows = text.lines().filter(|line| line.starts_with('-')).map(|line| {
            let cells: Vec<&str> = line.split('\t').collect();
            format!("[{},{},{}]", cells[2], cells[3], cells[6])
        });
        let script =
            format!("p = {p}; rows = [{}];{STATISTICS}", rows.collect::<Vec<_>>().join(","));
        let expected: Value = serde_json::from_str(&gp(&folder, &script)).unwrap();
        let ours = &folder.json(0, "stats s")["statistics"][0];
        let found = json!([as_gp_has_it(&ours["all"]), as_gp_has_it(&ours["filtered"])]);
        assert_eq!(found, expected, "{curve} at {p}");
        compared += 1;
    }
    assert_eq!(compared, 23);
}

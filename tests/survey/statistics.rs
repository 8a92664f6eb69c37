//! `stats`, against counts read off the paper's tables.

use serde_json::{Value, json};

use crate::folder::*;

fn statistics(folder: &Folder) -> Value {
    folder.json(0, "stats s")["statistics"][0].take()
}

fn counts(distribution: &Value) -> Value {
    let entries = distribution["counts"].as_array().unwrap().iter();
    entries.map(|entry| json!([entry["class"][0], entry["class"][1], entry["count"]])).collect()
}

#[test]
fn table_1_on_the_projective_line() {
    let folder = Folder::new();
    folder.survey_of(TABLE_1, "-p 5");
    let found = statistics(&folder);
    assert!(found["anomalous"] == false && found["receptacle_basis"] == json!([[1, 0], [0, 1]]));
    let [coarse, fine] = [0, 1].map(|level| &found["all"]["distributions"][level]);
    let expected = json!([[0, 1, 1], [1, 1, 2], [2, 1, 1], [3, 1, 1], [4, 1, 3], [1, 0, 2]]);
    assert_eq!(counts(coarse), expected);
    // The slopes 5^-2 + … and 4·5^-1 + … have the inverses 0 and 20 modulo 25.
    let finite = [6, 7, 9, 10, 13, 14, 19, 21].map(|x| [x, 1, 1]);
    assert_eq!(counts(fine), json!([&finite[..], &[[1, 0, 1], [1, 20, 1]]].concat()));
    assert!(fine["classes"] == 30 && found["all"]["distinct_at"] == 2);
    // The p-values are gp's incgam(5/2, 1)/gamma(5/2) and incgam(29/2, 10)/gamma(29/2).
    for (distribution, statistic, p_value) in
        [(coarse, 2.0, 0.8491450360846), (fine, 20.0, 0.8929270887560)]
    {
        let test = &distribution["chi_squared"];
        assert!(test["statistic"] == statistic && test["reliable"] == false);
        assert!((test["p_value"].as_f64().unwrap() - p_value).abs() < 1e-11, "{test}");
    }
    let text = folder.run(0, "stats s").stdout;
    for phrase in ["4      3       0 1 1 1 0", "χ² = 2.00, 5 degrees", "0.8491", "1.66 is below 5"]
    {
        assert!(text.contains(phrase), "{phrase}: {text}");
    }
}

#[test]
fn nothing_is_claimed_beyond_the_precision() {
    // In Table 2, the slopes for -20 and -52 agree modulo 7², and no two do modulo 7³.
    for (precision, levels, distinct) in [(1, 1, None), (2, 2, None), (3, 2, Some(3))] {
        let folder = Folder::new();
        folder.survey_of(TABLE_2, &format!("-p 7 -n {precision}"));
        let all = &statistics(&folder)["all"];
        assert_eq!(all["distributions"].as_array().unwrap().len(), levels);
        assert_eq!(all["distinct_at"].as_u64(), distinct);
        let text = folder.run(0, "stats s --plot s.svg").stdout;
        assert_eq!(text.contains("more precision is needed"), distinct.is_none());
    }
}

#[test]
fn the_filter_drops_p_dividing_h_and_locally_divisible_points() {
    let folder = Folder::new();
    folder.survey_of(TABLE_1, "-p 5");
    let plain = folder.read("s").replace("true", "false");
    folder.write("s", edited(&plain, -19, 5, |line| line["locally_divisible"] = true.into()));
    // The class numbers of -79, -119 and -159 are 5, 10 and 10.
    let kept = &statistics(&folder)["filtered"];
    assert_eq!(kept["size"], 6);
    assert_eq!(
        counts(&kept["distributions"][0]),
        json!([[1, 1, 1], [3, 1, 1], [4, 1, 3], [1, 0, 1]])
    );
}

#[test]
fn an_anomalous_prime_is_named_with_its_receptacle() {
    let folder = Folder::new();
    // The published data have a_3 = -2 and this basis of the receptacle.
    folder.run(0, "survey 433.a1 -p 3 --basis (-1,1),(0,1) --max-disc 400 -o s");
    let found = statistics(&folder);
    assert!(found["anomalous"] == true && found["receptacle_basis"] == json!([[1, 1], [0, 3]]));
    assert!(folder.run(0, "stats s").stdout.contains("P1 + P2, 3*P2"));
    assert_eq!(found["all"]["distributions"][0]["chi_squared"]["reliable"], true);
}

#[test]
fn less_than_a_whole_survey_is_never_passed_off_as_one() {
    let folder = Folder::new();
    // Up to 24 there are four lines for 5 and three for 7. The first three lines are for 5.
    folder.write("s", with_failure(&first_lines(&unbroken(24), 4), -11, 5, "out of luck"));
    folder.refuses("stats s --plot s.svg", "lacks 4 of its 7 lines");
    folder.refuses("stats s --export csv", "--partial");
    let [five, seven] = [0, 1].map(|i| folder.json(0, "stats s --partial")["statistics"][i].take());
    assert!(five["missing"] == 1 && five["failed"] == 1 && five["all"]["size"] == 2);
    assert!(seven["missing"] == 3 && seven["all"]["distributions"][0]["chi_squared"].is_null());
    let run = folder.run(0, "stats s --partial --plot s.svg");
    assert!(run.stderr.contains("unfinished") && run.stderr.contains("failed"));
    assert!(folder.read("s.svg").contains("unfinished, 4 missing; 1 failed"));
    folder.run(0, &format!("{} --shard 1/2 -o half", both_primes(24)));
    assert!(folder.run(0, "stats half").stderr.contains("only shard 1/2"));
}

#[test]
fn the_plot_has_a_bar_for_each_class_and_replaces_only_a_plot() {
    let folder = Folder::new();
    folder.survey_of(TABLE_1, "-p 5");
    for _ in 0..2 {
        folder.run(0, "stats s --plot s.svg");
    }
    // Six classes modulo 5, ten modulo 25, and a key in each panel.
    assert_eq!(folder.read("s.svg").matches("fill=\"#A6C8E2\"").count(), 6 + 10 + 2);
    folder.refuses("stats s --plot s", "not an SVG file");
    folder.refuses("stats s --plot s.png", "end in .svg");
}

#[test]
fn a_large_prime_does_not_list_its_empty_classes() {
    let folder = Folder::new();
    folder.run(0, &format!("{PAPER} -p 1009 -n 2 --max-disc 100 -o s"));
    assert!(folder.run(0, "stats s --plot s.svg").stdout.lines().count() < 60);
    assert_eq!(statistics(&folder)["all"]["distributions"][1]["classes"], 1009 * 1010);
    assert!(folder.read("s.svg").len() < 50_000);
}

//! `check` passes a true file, and catches each kind of false one.

use serde_json::{Value, json};
use shadowline::{Curve, QuadraticField, TwistPoint};

use crate::folder::*;

/// The report on a file with just one problem, which has this `cause`.
fn caught(contents: String, cause: &str) -> Value {
    let folder = Folder::new();
    folder.write("s", contents);
    let report = folder.json(1, "check s");
    let [problem] = &report["problems"].as_array().unwrap()[..] else { panic!("{report}") };
    assert!(problem["message"].as_str().unwrap().contains(cause), "{report}");
    assert!(report["passed"] == false && folder.run(1, "check s").stdout.contains(cause));
    problem.clone()
}

#[test]
fn a_true_file_passes_with_every_line_confirmed() {
    let folder = Folder::new();
    // 3 is anomalous for this curve, and the twist by -920 has rank three.
    folder.run(0, "survey 433.a1 -p 3,5 --max-disc 920 -o s");
    let (report, text) = (folder.json(0, "check s"), folder.read("s"));
    assert!(text.contains("{\"D\":-920,\"p\":3,\"status\":\"twist_rank_above_one\"}"));
    assert!(report["passed"] == true && report["confirmed"] == text.lines().count() - 1);
}

#[test]
fn each_changed_value_is_caught_on_its_line() {
    let whole = unbroken(60);
    let last_digit = |slope: &Value| {
        let unit: u64 = slope["unit"].as_str().unwrap().parse().unwrap();
        json!({"p": 5, "valuation": 0, "unit": ((unit + 5u64.pow(9)) % 5u64.pow(10)).to_string(), "precision": 10})
    };
    let line = &values(&whole)[3];
    for (key, value, cause) in [
        ("slope", last_digit(&line["slope"]), "wrong slope"),
        ("receptacle_slope", last_digit(&line["slope"]), "wrong receptacle_slope"),
        ("class_number", json!(3), "wrong class_number"),
        ("locally_divisible", json!(line["locally_divisible"] == false), "wrong locally_divisible"),
        ("twist_x", json!("1/7"), "no point of E(K)^- has x = 1/7"),
    ] {
        let problem = caught(edited(&whole, -19, 5, |line| line[key] = value), cause);
        assert!(problem["line"] == 4 && problem["D"] == -19 && problem["p"] == 5);
    }
}

#[test]
fn a_point_that_is_p_times_another_is_caught() {
    let (whole, curve) = (unbroken(11), "389.a1".parse::<Curve>().unwrap());
    // The paper's point for D = -11.
    let point =
        TwistPoint::parse(&curve, QuadraticField::new(-11).unwrap(), "1/4").unwrap().point();
    let [x, _] = point.multiple(5).coordinates().unwrap();
    caught(edited(&whole, -11, 5, |line| line["twist_x"] = json!(x)), "wrong twist_x");
}

#[test]
fn a_false_rank_is_caught() {
    let claim = json!({"D": -11, "p": 5, "status": "twist_rank_above_one"});
    caught(edited(&unbroken(60), -11, 5, |line| *line = claim), "the twist has rank one");
}

#[test]
fn a_slope_from_a_point_on_a_twist_of_rank_three_is_caught() {
    let folder = Folder::new();
    // One of the three points that gp's ellrank finds on this twist.
    folder.write("list", "D,twist_x\n-920,-6/5");
    folder.run(0, "survey 433.a1 -p 3 --fields list -o s");
    caught(folder.read("s"), "rank above one");
}

#[test]
fn missing_repeated_torn_failed_and_stray_lines_are_caught() {
    let whole = unbroken(60);
    let lines: Vec<&str> = whole.split_inclusive('\n').collect();
    let problem = caught(whole.replace(lines[2], ""), "missing");
    assert!(problem["line"].is_null() && problem["D"] == -11);
    caught(whole.clone() + lines[2], "duplicate of line 3");
    caught(whole.replace(lines[2], "") + lines[2], "out of order");
    caught(whole.clone() + "{\"D\":", "cut short");
    caught(whole.replace(lines[2], &format!("oops\n{}", lines[2])), "not a line of a survey");
    caught(whole.clone() + &lines[2].replace("-11", "-79"), "does not cover");
    caught(with_failure(&whole, -19, 7, "red\u{1b}[31m\nalert"), "failed: red [31m alert");
}

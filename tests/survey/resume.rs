//! Running into a file that holds part of the survey.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use shadowline::{Backend, Coverage, Engine, ErrorKind, Progress, Shard, SurveyFile};

use crate::folder::*;
use crate::support::engine;

#[test]
fn the_file_is_what_one_thread_prints_and_is_in_order() {
    let (folder, expected) = (Folder::new(), unbroken(1200));
    folder.run(0, &format!("{} -o s --threads 4", both_primes(1200)));
    assert_eq!(folder.read("s"), expected);
    assert_eq!(folder.names(), ["s"]);
    assert_eq!(
        folder.run(0, &format!("{} --json --threads 4", both_primes(1200))).stdout,
        expected
    );
    let keys = values(&expected).split_off(1).into_iter();
    assert!(keys.map(|line| (-line["D"].as_i64().unwrap(), line["p"].as_u64())).is_sorted());
}

#[test]
fn a_file_cut_anywhere_is_unfinished_and_resumes_with_only_what_it_lacks() {
    let (folder, whole, survey) = (Folder::new(), unbroken(24), paper_survey(&[5, 7]));
    let (plan, path) = (survey.plan(Coverage::UpTo(24), Shard::WHOLE).unwrap(), folder.path("s"));
    // The fields are -4, -11, -19, -20 and -24, of which -19 and -24 have two lines.
    let ends: Vec<usize> = whole.match_indices('\n').map(|(end, _)| end).collect();
    let field_ends = [1, 2, 4, 5, 7].map(|line| ends[line]);
    // Every cut of one line and its neighbours' ends, and a sample of the rest.
    let chosen = |cut: &usize| cut.is_multiple_of(13) || (ends[2] - 2..ends[3] + 9).contains(cut);
    for cut in (0..whole.len()).filter(chosen).chain(ends.iter().copied()) {
        folder.write("s", &whole[..cut]);
        assert_eq!(SurveyFile::read(&path).is_ok(), cut == whole.len() - 1, "{cut}");
        let mut computed = None;
        plan.save(&path, &engine(), |progress| computed = Some(progress.total)).unwrap();
        assert_eq!(computed, Some(field_ends.iter().filter(|&&end| end > cut).count()), "{cut}");
        assert_eq!(folder.read("s"), whole, "{cut}");
    }
}

#[test]
fn zeros_from_a_power_cut_and_half_a_character_are_torn_lines() {
    let (folder, whole) = (Folder::new(), unbroken(100));
    let reason = "{\"D\":-20,\"p\":7,\"status\":\"failed\",\"reason\":\"√".as_bytes();
    for tail in [&[0; 300], &reason[..reason.len() - 1], b"{\"D\":-2\0\0\0"] {
        folder.write("s", [first_lines(&whole, 4).as_bytes(), tail].concat());
        folder.run(0, &format!("{} -o s", both_primes(100)));
        assert_eq!(folder.read("s"), whole);
    }
}

#[test]
fn a_larger_bound_extends_and_a_smaller_loses_nothing() {
    let folder = Folder::new();
    for (bound, reached) in [(2, 2), (60, 60), (300, 300), (299, 300), (20, 300)] {
        folder.run(0, &format!("{} -o s", both_primes(bound)));
        assert_eq!(folder.read("s"), unbroken(reached));
    }
}

#[test]
fn the_bound_of_an_unfinished_file_falls_only_if_no_line_is_lost() {
    let (folder, start) = (Folder::new(), first_lines(&unbroken(300), 8));
    folder.write("s", &start);
    let run = folder.run(0, &format!("{} -o s", both_primes(19)));
    assert!(run.stderr.contains("|D| ≤ 300, which is unfinished"), "{}", run.stderr);
    assert_eq!(folder.read("s"), start);
    folder.run(0, &format!("{} -o s", both_primes(100)));
    assert_eq!(folder.read("s"), unbroken(100));
}

#[test]
fn a_longer_list_extends_and_a_shorter_loses_nothing() {
    let (folder, fresh) = (Folder::new(), Folder::new());
    fresh.survey_of(TABLE_1, "-p 5");
    for fields in ["-59 -19", TABLE_1, "-24"] {
        folder.survey_of(fields, "-p 5");
    }
    assert_eq!(folder.read("s"), fresh.read("s"));
    folder.write("list", "-4 -11");
    folder.refuses(&format!("{PAPER} -p 5 --fields list -o s"), "other fields");
}

#[test]
fn a_failure_is_recorded_gives_status_1_and_is_tried_again() {
    let (folder, whole) = (Folder::new(), unbroken(100));
    // The L-series of this twist is far too long.
    folder.write("list", "-11 -999999991");
    let command = format!("{PAPER} -p 5 --fields list");
    let printed = folder.run(1, &format!("{command} --json")).stdout;
    for _ in 0..2 {
        let summary = folder.json(1, &format!("{command} -o hard"));
        assert!(summary["ok"] == 1 && summary["failed"] == 1);
        assert_eq!(folder.read("hard"), printed);
    }
    assert!(values(&printed)[2]["reason"].as_str().unwrap().contains("limit"));

    folder.write("s", with_failure(&whole, -19, 7, "out of luck"));
    folder.run(0, &format!("{} -o s", both_primes(100)));
    assert_eq!(folder.read("s"), whole);
}

#[test]
fn a_rewrite_keeps_the_link_and_the_permissions_and_clears_an_old_draft() {
    let folder = Folder::new();
    symlink("real", folder.path("link")).unwrap();
    folder.run(0, &format!("{} -o link", both_primes(20)));
    fs::set_permissions(folder.path("real"), fs::Permissions::from_mode(0o640)).unwrap();
    folder.write(".real.shadowline-tmp", "left by a run that was killed");
    folder.run(0, &format!("{} -o link", both_primes(100)));
    assert!(folder.path("link").is_symlink());
    assert_eq!(folder.path("real").metadata().unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(folder.read("real"), unbroken(100));
    assert_eq!(folder.names(), ["link", "real"]);
}

#[test]
fn a_file_that_an_editor_saved_or_shuffled_is_read_and_restored() {
    let (folder, whole) = (Folder::new(), unbroken(100));
    let marked = format!("\u{feff}{}\r\n", whole.replace('\n', " \r\n"));
    let mut lines: Vec<&str> = whole.lines().collect();
    lines[1..].reverse();
    lines.push(lines[3]);
    for variant in [
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        whole.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.into_bytes(),
        whole.replace('\n', "\r").into_bytes(),
        lines.join("\n").into_bytes(),
    ] {
        folder.write("s", variant);
        assert_eq!(SurveyFile::read(folder.path("s")).unwrap().records().len(), lines.len() - 2);
        folder.run(0, &format!("{} -o s", both_primes(100)));
        assert_eq!(folder.read("s"), whole);
    }
}

#[test]
fn progress_is_weighted_by_cost_and_rows_come_before_the_end() {
    let survey = paper_survey(&[5]);
    let plan = survey.plan(Coverage::UpTo(2500), Shard::WHOLE).unwrap();
    let mut calls: Vec<(usize, Progress)> = Vec::new();
    plan.stream(&engine(), |records, progress| calls.push((records.len(), progress))).unwrap();
    let [(0, first), (rows, early), .., (_, last)] = calls[..] else { panic!("{calls:?}") };
    assert!(first.fraction == 0.0 && last.fraction == 1.0 && last.done == last.total);
    assert!(rows == early.done && early.fraction < 0.8 * early.done as f64 / early.total as f64);
    assert!(calls.is_sorted_by(|a, b| a.1.fraction < b.1.fraction));
}

#[test]
fn a_cancelled_run_keeps_all_that_it_reported() {
    let (folder, survey) = (Folder::new(), paper_survey(&[5]));
    let plan = survey.plan(Coverage::UpTo(100_000), Shard::WHOLE).unwrap();
    let (engine, mut done) = (Engine::new(Backend::Auto, 2).unwrap(), 0);
    let stopped = plan.save(folder.path("s"), &engine, |progress| {
        done = progress.done;
        if done > 0 {
            engine.cancel();
        }
    });
    assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(SurveyFile::read_partial(folder.path("s")).unwrap().records().len(), done);
}

//! Whole runs of the program, against the same method in PARI/GP.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use shadowline::{Backend, Curve, Engine, Outcome, ShadowLines, Survey};

use crate::{medians, seconds};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_shadowline");
const SURVEY: &str = "survey 709.a1 -p 5 -n 50 --basis (-3/4,3/8),(0,-1) --json";
const IN_GP: &str = "[0,-1,1,-2,0], 5, [-3/4,3/8], [0,-1]";
const PUBLISHED: &str = "../data/published/709.a1_5.tsv";

/// Prime conductors, each followed by composite ones of about its size.
const CONDUCTORS: [&str; 7] =
    ["709.a1", "1483.a1", "1443.a1", "1431.a1", "9829.b1", "9930.g1", "9936.b1"];

/// The folder of `baseline.gp`, if there is one.
fn reference() -> Option<PathBuf> {
    let default = || PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../shared");
    let folder =
        std::env::var_os("SHADOWLINE_SHARED").map_or_else(default, PathBuf::from).join("reference");
    let present = folder.join("baseline.gp").exists();
    if !present {
        println!("Not measured: there is no baseline.gp in {}", folder.display());
    }
    present.then_some(folder)
}

/// The CPU seconds that a function of `baseline.gp` reports for itself.
fn baseline(folder: &Path, call: &str) -> f64 {
    let mut gp = Command::new("gp")
        .args("-q -f -s 2G height.gp twist.gp baseline.gp".split(' '))
        .current_dir(folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .expect("gp is installed");
    writeln!(gp.stdin.take().unwrap(), "print({call})").unwrap();
    String::from_utf8(gp.wait_with_output().unwrap().stdout).unwrap().trim().parse().unwrap()
}

fn survey_command(arguments: &[&str]) -> Command {
    let mut command = Command::new(PROGRAM);
    command.args(SURVEY.split(' ')).args(arguments);
    command
}

/// The wall time of the whole process, from its start to the last byte of its output, and the
/// number of slopes in that.
fn timed(command: &mut Command) -> (f64, usize) {
    let mut output = None;
    let time = seconds(|| output = command.output().ok());
    let output = output.filter(|output| output.status.success()).expect("the survey succeeds");
    (time, String::from_utf8_lossy(&output.stdout).matches(r#""status":"ok""#).count())
}

fn time(command: &mut Command, slopes: usize) -> f64 {
    let (time, found) = timed(command);
    assert_eq!(found, slopes);
    time
}

/// The wall time and the peak memory of a run of the program.
pub fn time_and_megabytes(command: &Command) -> [f64; 2] {
    let (mut timed, mut output) = (Command::new("time"), None);
    timed.args(["-f", "%M", PROGRAM]).args(command.get_args());
    let time = seconds(|| output = timed.output().ok());
    let report = String::from_utf8(output.expect("GNU time is installed").stderr).unwrap();
    [time, report.trim().parse::<f64>().unwrap() * 1024.0 / 1e6]
}

fn report(ours: f64, theirs: f64, command: &Command) {
    println!("  shadowline {:.1} ms, in {:.1} MB", 1e3 * ours, time_and_megabytes(command)[1]);
    println!("  PARI/GP    {:.0} ms", 1e3 * theirs);
    println!("  ratio      {:.0}", theirs / ours);
}

pub fn slopes() {
    println!(
        "The 276 published slopes of 709.a1 at p = 5, to 50 digits, points given, on one thread"
    );
    let Some(folder) = reference() else { return };
    let mut command = survey_command(&["--threads", "1", "--fields"]);
    command.arg(folder.join(PUBLISHED));
    let table = std::fs::read(folder.join(PUBLISHED)).unwrap();
    let [ours, called, theirs] = medians(21, || {
        let [ours] = medians(21, || [time(&mut command, 276)]);
        let [called] = medians(21, || [seconds(|| assert_eq!(call_library(&table).unwrap(), 276))]);
        [ours, called, baseline(&folder, &format!("time_slopes({IN_GP}, \"{PUBLISHED}\")"))]
    });
    report(ours, theirs, &command);
    println!("  as a call of the library: {:.1} ms, ratio {:.0}", 1e3 * called, theirs / called);
}

/// The same work from the text of the table, with no process to start and nothing to print.
fn call_library(table: &[u8]) -> shadowline::Result<usize> {
    let (curve, engine) = (Curve::from_label("709.a1")?, Engine::new(Backend::Auto, 1)?);
    let lines = ShadowLines::new(&curve, Some(curve.parse_basis("(-3/4,3/8),(0,-1)")?), &engine)?;
    let survey = Survey::new(lines, &[5], 50)?;
    let records = survey.records(&survey.parse_fields(table)?, &engine)?;
    Ok(records.iter().filter(|record| matches!(record.outcome, Outcome::Ok(_))).count())
}

pub fn threads() {
    println!("The survey of 709.a1 at p = 5 to |D| = 4376, to 50 digits, on one thread and on two");
    let run =
        |threads| time(&mut survey_command(&["--threads", threads, "--max-disc", "4376"]), 277);
    // Two cores may share caches or a clock. Two separate processes show what the machine allows.
    let pair = || std::thread::scope(|scope| drop([(); 2].map(|()| scope.spawn(|| run("1")))));
    let [one, two, apart] = medians(21, || [run("1"), run("2"), seconds(pair)]);
    println!("  {:.0} ms and {:.0} ms: ratio {:.2}", 1e3 * one, 1e3 * two, one / two);
    println!("  two processes of one thread, at once: ratio {:.2}", 2.0 * one / apart);
}

pub fn survey() {
    println!(
        "The survey of 709.a1 at p = 5 to |D| = 4376, to 50 digits, from nothing, on one thread"
    );
    let Some(folder) = reference() else { return };
    let mut command = survey_command(&["--threads", "1", "--max-disc", "4376"]);
    let [before] = medians(5, || [time(&mut command, 277)]);
    let theirs = baseline(&folder, &format!("time_survey({IN_GP}, 4376)"));
    let [after] = medians(5, || [time(&mut command, 277)]);
    report((before + after) / 2.0, theirs, &command);
}

/// Single fields vary a hundredfold, with the height of their point, so whole surveys are compared.
pub fn growth() {
    println!("The cost of a survey at p = 7, to 10 digits, on one thread");
    println!("  {:10}{:>8}{:>8}{:>10}{:>14}", "curve", "bound", "fields", "seconds", "ms a field");
    let by_bound = [1250, 2500, 5000, 10_000, 20_000].map(|bound| ("389.a1", bound));
    let by_conductor = CONDUCTORS.map(|curve| (curve, 5000));
    for (curve, bound) in by_bound.into_iter().chain(by_conductor) {
        let mut command = Command::new(PROGRAM);
        command
            .args(format!("survey {curve} -p 7 --max-disc {bound} --threads 1 --json").split(' '));
        let (time, slopes) = timed(&mut command);
        println!(
            "  {curve:10}{bound:>8}{slopes:>8}{time:>10.2}{:>14.1}",
            1e3 * time / slopes as f64
        );
    }
}

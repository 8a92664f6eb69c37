//! A scratch folder to run the program in, and the surveys that the tests share.

use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use shadowline::{Curve, ShadowLines, Survey};

use crate::support::{Run, engine, output, program};

/// The curve and basis of the paper's tables.
pub const PAPER: &str = "survey 389.a1 --basis (-1,1),(0,0)";

/// The fields of its Table 1, for p = 5, and of its Table 2, for p = 7.
pub const TABLE_1: &str = "-11 -19 -24 -59 -79 -91 -111 -119 -159 -164";
pub const TABLE_2: &str = "-19 -20 -24 -52 -55 -59 -68 -87 -111 -143";

pub fn both_primes(bound: u64) -> String {
    format!("{PAPER} -p 5,7 --max-disc {bound}")
}

/// What one run prints, which every way of making the file must match.
pub fn unbroken(bound: u64) -> String {
    output(&format!("{} --json --threads 1", both_primes(bound)))
}

pub fn paper_survey(primes: &[u64]) -> Survey {
    let curve: Curve = "389.a1".parse().unwrap();
    let basis = curve.parse_basis("(-1,1),(0,0)").unwrap();
    Survey::new(ShadowLines::new(&curve, Some(basis), &engine()).unwrap(), primes, 10).unwrap()
}

pub fn values(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The file with its line for (D, p) changed.
pub fn edited(text: &str, d: i64, p: u64, edit: impl FnOnce(&mut Value)) -> String {
    let mut lines = values(text);
    edit(lines.iter_mut().find(|line| line["D"] == d && line["p"] == p).unwrap());
    lines.iter().map(|line| format!("{line}\n")).collect()
}

pub fn with_failure(text: &str, d: i64, p: u64, reason: &str) -> String {
    let failure = serde_json::json!({"D": d, "p": p, "status": "failed", "reason": reason});
    edited(text, d, p, |line| *line = failure)
}

pub fn first_lines(text: &str, count: usize) -> String {
    text.split_inclusive('\n').take(count).collect()
}

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn program(&self, arguments: &str) -> Command {
        let mut command = program(arguments);
        command.current_dir(&self.0);
        command
    }

    /// The program, started by a shell `script` that ends in `exec` or the like.
    pub fn through_shell(&self, script: &str, arguments: &str) -> Command {
        let mut command = Command::new("sh");
        command.args(["-c", &format!("{script} \"$@\""), "sh", env!("CARGO_BIN_EXE_shadowline")]);
        command.args(arguments.split_whitespace()).current_dir(&self.0);
        command
    }

    /// A run that must end with this status.
    pub fn run(&self, status: i32, arguments: &str) -> Run {
        let run = Run::from(self.program(arguments).output().unwrap());
        assert_eq!(run.status, status, "{arguments}: {}{}", run.stdout, run.stderr);
        run
    }

    pub fn json(&self, status: i32, arguments: &str) -> Value {
        serde_json::from_str(&self.run(status, &format!("{arguments} --json")).stdout).unwrap()
    }

    /// A run that must be refused for this `cause`, and must change no file.
    pub fn refuses(&self, arguments: &str, cause: &str) {
        let state = || {
            let names = self.names().into_iter();
            names.map(|name| (std::fs::read(self.path(&name)).ok(), name)).collect::<Vec<_>>()
        };
        let (before, run) = (state(), self.run(2, arguments));
        assert!(run.stderr.contains(cause), "{arguments}: {}", run.stderr);
        assert!(state() == before, "{arguments} changed a file");
    }

    /// Saves the survey of a list of fields as `s`.
    pub fn survey_of(&self, fields: &str, options: &str) {
        self.write("list", fields);
        self.run(0, &format!("{PAPER} {options} --fields list -o s"));
    }
}

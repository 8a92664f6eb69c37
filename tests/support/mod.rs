//! What the test programs share. Each uses a part.
#![allow(dead_code)]

use std::path::PathBuf;
use std::process::{Command, Output};

use proptest::test_runner::{Config, RngSeed};
use shadowline::{Backend, Engine};

pub fn engine() -> Engine {
    Engine::new(Backend::Auto, 1).unwrap()
}

/// Multiplies the number of random cases.
pub fn effort() -> u32 {
    std::env::var("SHADOWLINE_TEST_EFFORT").map_or(1, |effort| effort.parse().unwrap())
}

/// A fixed seed, so that a run can be repeated. Rejected cases do not count towards `cases`.
pub fn config(cases: u32) -> Config {
    Config {
        cases: cases * effort(),
        max_global_rejects: 100 * cases * effort(),
        max_local_rejects: 1000 * cases * effort(),
        max_shrink_iters: 50,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

/// The program, with arguments separated by spaces.
pub fn program(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_shadowline"));
    command.args(arguments.split_whitespace());
    command
}

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Run {
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run { status: output.status.code().unwrap_or(-1), stdout, stderr }
    }
}

pub fn run(arguments: &str) -> Run {
    program(arguments).output().unwrap().into()
}

/// The standard output of a run that must succeed.
pub fn output(arguments: &str) -> String {
    let run = run(arguments);
    assert_eq!(run.status, 0, "{arguments}: {}", run.stderr);
    run.stdout
}

pub fn json(arguments: &str) -> serde_json::Value {
    serde_json::from_str(&output(&format!("{arguments} --json"))).unwrap()
}

/// A file of the reference folder, which is `../shared` unless `SHADOWLINE_SHARED` names another.
pub fn shared(name: &str) -> PathBuf {
    let default = || PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../shared");
    let path = std::env::var_os("SHADOWLINE_SHARED").map_or_else(default, PathBuf::from).join(name);
    assert!(path.exists(), "{} is missing", path.display());
    path
}

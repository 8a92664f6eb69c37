//! The first release's benchmarks and short commands, in that release and in this tree.

#[path = "../support/library_timer/work.rs"]
mod work;

use std::path::Path;
use std::process::{Command, Stdio};

use crate::processes::PROGRAM;
use crate::release::built;
use crate::{least, rows, seconds};

const CALLS: [&str; 12] = [
    "height 5 10",
    "height 5 50",
    "height 5 200",
    "height 5 1000",
    "height 31 10",
    "height 31 50",
    "e2 5 50",
    "e2 5 1000",
    "e2 100003 5",
    "e2 10000019 5",
    "log 1 10000",
    "log 10000 50",
];

const COMMANDS: [&str; 7] = [
    "slope 389.a1 -p 5 -D -11",
    "twist 389.a1 -D -4111",
    "regulator 389.a1 -p 5",
    "lseries 389.a1 -p 5",
    "verify 389.a1",
    "verify 6011.a1",
    "survey 389.a1 -p 7 --max-disc 1250",
];

fn least_seconds(program: &Path, arguments: &str, folder: &Path) -> f64 {
    let mut command = Command::new(program);
    command.args(arguments.split(' ')).args(["--threads", "1"]);
    command.current_dir(folder).stdout(Stdio::null());
    let (mut least, mut total) = (f64::INFINITY, 0.0);
    while total < 0.1 {
        let _ = std::fs::remove_file(folder.join("merged"));
        let time = seconds(|| assert!(command.status().unwrap().success()));
        (least, total) = (least.min(time), total + time);
    }
    least
}

fn report(name: &str, sample: impl FnMut() -> [f64; 2]) {
    let [ours, theirs] = least(20, sample);
    println!("  {:>12.3}{:>12.3}{:>7.2}  {name}", 1e3 * ours, 1e3 * theirs, theirs / ours);
}

pub fn slowdowns() {
    println!("Milliseconds now and in release 231f8da, and their ratio");
    let (Some(timer), Some(release)) = (built("examples/library_timer"), built("shadowline"))
    else {
        return;
    };
    for call in CALLS {
        report(call, || {
            let printed = Command::new(&timer).arg(call).output().unwrap().stdout;
            [work::least_seconds(call), String::from_utf8(printed).unwrap().trim().parse().unwrap()]
        });
    }
    let folder = tempfile::tempdir().unwrap();
    rows::write_files(folder.path(), rows::BOUNDS[0]);
    for command in COMMANDS.into_iter().chain(rows::COMMANDS) {
        let programs = [Path::new(PROGRAM), &release];
        report(command, || programs.map(|program| least_seconds(program, command, folder.path())));
    }
}

//! The command line: arguments in, a rendered reply out.

#![deny(unsafe_code)]

mod arena;
mod arguments;
mod bench;
mod console;
mod failure;
mod memory;
mod profile;
mod progress;

use std::io::{self, Write};
use std::panic::{self, AssertUnwindSafe};
use std::process::ExitCode;

use clap::{ArgMatches, FromArgMatches};
use shadowline::commands::{self, Call, Form};
use shadowline::{Backend, Engine};

use arguments::{Arguments, BenchArguments};
use console::Streams;
use failure::{Failure, Outcome};

fn read<T: FromArgMatches>(matches: &ArgMatches) -> T {
    T::from_arg_matches(matches).unwrap_or_else(|error| error.exit())
}

fn run(name: &str, matches: &ArgMatches, arguments: &Arguments, engine: &Engine) -> Outcome {
    let (streams, form) = (Streams::new(), if arguments.json { Form::Values } else { Form::Text });
    if name == "bench" {
        return bench::bench(arguments, &read::<BenchArguments>(matches), form, &streams);
    }
    if name == "stats" {
        memory::return_long_blocks();
    }
    let command = commands::find(name)?;
    let request = arguments::request(command, matches)?;
    let progress = &|progress| streams.bar.show(progress);
    let call = Call { engine, form, context: None, progress, console: Some(&streams) };
    streams.finish(streams.bar.watch(engine, || (command.run)(&request, &call)))
}

/// Runs the command under the common options.
fn run_with_options(matches: &ArgMatches) -> Outcome {
    let Some((name, own)) = matches.subcommand() else {
        return Err(Failure::Refused("give a command".into()));
    };
    let arguments: &Arguments = &read(matches);
    shadowline::set_effort(arguments.effort)?;
    let engine = &Engine::with_device(arguments.backend, arguments.threads, arguments.device)?;
    let insists = arguments.backend == Backend::Cuda && name != "bench";
    if arguments.profile.is_none() && !insists {
        return run(name, own, arguments, engine);
    }
    let file = arguments.profile.as_deref().map(profile::Destination::new).transpose()?;
    let (outcome, profile) = engine.profiled(|| run(name, own, arguments, engine));
    if insists && outcome.is_ok() {
        profile::note_work_on_cpu(&profile);
    }
    outcome.and(file.map_or(Ok(()), |file| file.write(&profile)))
}

/// A closed standard error is no reason to panic.
fn complain(message: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "error: {message}");
}

fn main() -> ExitCode {
    memory::install();
    commands::spell_settings(arguments::flag);
    let matches = arguments::grammar(std::env::args_os().nth(1)).get_matches();
    panic::set_hook(Box::new(|fault| {
        let place = fault.location().map(ToString::to_string).unwrap_or_default();
        complain(format_args!(
            "an internal check failed at {place}; please report this, with the command"
        ));
    }));
    let Ok(outcome) = panic::catch_unwind(AssertUnwindSafe(|| run_with_options(&matches))) else {
        return ExitCode::FAILURE;
    };
    let (status, message) = match outcome {
        Ok(()) | Err(Failure::ClosedPipe) => return ExitCode::SUCCESS,
        Err(Failure::Failed(message)) => (1, message),
        Err(Failure::Refused(message)) => (2, message),
    };
    complain(message);
    ExitCode::from(status)
}

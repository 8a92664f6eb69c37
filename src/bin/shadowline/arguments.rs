//! The command line's grammar, which comes from the library's commands.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Args};
use shadowline::Backend;
use shadowline::commands::{COMMANDS, Command, Parameter, Request, Shape};

const EXAMPLES: &str = "\
Examples:
  shadowline slope 389.a1 -p 5 -D -11
  shadowline survey 389.a1 -p 5,7 --max-disc 1000 -o survey.jsonl
  shadowline stats survey.jsonl --plot survey.svg

Exit status: 0 success; 1 a computation or a check failed; 2 bad input or an unmet hypothesis.";

/// A whole number in any spelling, such as `1e5`.
fn count<T: TryFrom<u64>>(text: &str) -> Result<T, String> {
    let count = shadowline::parse_count(text).map_err(|error| error.to_string())?;
    T::try_from(count).map_err(|_| format!("{count} is beyond the limit"))
}

#[derive(Args)]
#[command(next_help_heading = "Common options")]
pub struct Arguments {
    /// Print JSON instead of text
    #[arg(long, global = true)]
    pub json: bool,
    /// Threads to use; 0 means all cores
    #[arg(long, global = true, value_name = "T", default_value_t = 0, value_parser = count::<usize>)]
    pub threads: usize,
    /// auto, portable, avx2, avx512, neon or cuda; results do not depend on it
    #[arg(long, global = true, default_value = "auto")]
    pub backend: Backend,
    /// The GPU that cuda and auto use, numbered from 0
    #[arg(long, global = true, value_name = "G", default_value_t = 0, value_parser = count::<usize>)]
    pub device: usize,
    /// Allow F times the usual time and memory, for work that is refused as too costly
    #[arg(long, global = true, value_name = "F", default_value_t = 1, value_parser = count::<u64>)]
    pub effort: u64,
    /// Write the time and the back end of each step to this file, as JSON
    #[arg(long, global = true, value_name = "FILE")]
    pub profile: Option<PathBuf>,
}

#[derive(Args)]
pub struct BenchArguments {
    /// The precisions, in 5-adic digits, up to 1e6
    #[arg(
        short = 'n',
        long = "precision",
        value_name = "N",
        value_delimiter = ',',
        default_value = "20,100,500",
        value_parser = count::<u32>
    )]
    pub digits: Vec<u32>,
    /// The numbers of items in a batch [default: 64,4096,65536, or 1,16 above 3000 digits]
    #[arg(long, value_name = "B", value_delimiter = ',', value_parser = count::<usize>)]
    pub batch: Vec<usize>,
    /// Also draw time against precision, for each back end
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
}

fn long(name: &str) -> String {
    name.replace('_', "-")
}

fn offered(command: &Command) -> impl Iterator<Item = &'static Parameter> {
    command.parameters.iter().filter(|parameter| parameter.shape != Shape::Absent)
}

fn argument(parameter: &Parameter) -> Arg {
    let &Parameter { name, shape, short, value, help, default, required, repeats, .. } = parameter;
    let plain = Arg::new(name).help(help).required(required);
    let flagged = |argument: Arg| argument.long(long(parameter.long)).short(short);
    let valued = (plain.clone().value_name(value).default_value(default))
        .value_parser(OsStringValueParser::new())
        .action(if repeats { ArgAction::Append } else { ArgAction::Set });
    let stdin = |path: OsString| if path == "-" { "/dev/stdin".into() } else { path };
    match shape {
        Shape::Positional | Shape::Absent => valued,
        Shape::InputFile => valued.value_parser(OsStringValueParser::new().map(stdin)),
        Shape::Named => flagged(valued).allow_negative_numbers(true),
        Shape::Signed => flagged(valued).allow_hyphen_values(true),
        Shape::Several => flagged(valued).num_args(1..),
        Shape::Switch => flagged(plain).action(ArgAction::SetTrue),
    }
}

/// That for a command line whose `first` word is this. A short run notices the commands that were not typed, so where
/// it names one the others are left out, and otherwise they get their arguments only if they are needed.
pub fn grammar(first: Option<OsString>) -> clap::Command {
    let with_arguments = |own: clap::Command| {
        let command = COMMANDS.iter().find(|command| command.name == own.get_name());
        own.args(command.into_iter().flat_map(offered).map(argument))
    };
    let subcommand = |command: &Command| {
        Some(clap::Command::new(command.name).about(command.about?).defer(with_arguments))
    };
    let bench = || {
        BenchArguments::augment_args(clap::Command::new("bench")).about(
            "Time and check each kernel and a batch of slopes, on each back end of this machine",
        )
    };
    let typed = first.and_then(|first| COMMANDS.iter().find(|command| first == command.name));
    let program = clap::Command::new("shadowline");
    let program = match typed.and_then(subcommand) {
        Some(typed) => program.subcommand(typed).disable_help_subcommand(true),
        None => program.subcommands(COMMANDS.iter().filter_map(subcommand)).subcommand(bench()),
    };
    Arguments::augment_args(program)
        .about("p-adic heights and shadow lines of elliptic curves over Q")
        .version(env!("CARGO_PKG_VERSION"))
        .after_help(EXAMPLES)
        .subcommand_required(true)
        .arg_required_else_help(true)
}

/// What was typed for `command`.
pub fn request(command: &Command, matches: &ArgMatches) -> shadowline::Result<Request> {
    let is_typed = |name| matches.value_source(name) == Some(ValueSource::CommandLine);
    let pairs = offered(command).filter(|parameter| is_typed(parameter.name)).flat_map(|typed| {
        let values: Vec<OsString> = match typed.shape {
            Shape::Switch => vec!["1".into()],
            _ => matches.get_many(typed.name).into_iter().flatten().cloned().collect(),
        };
        values.into_iter().map(|value| (typed.name, value))
    });
    Request::new(command.parameters, pairs)
}

/// How a message names the parameter or option of that `name`.
pub fn flag(name: &str) -> String {
    match COMMANDS.iter().flat_map(offered).find(|parameter| parameter.name == name) {
        Some(Parameter { shape: Shape::Positional | Shape::InputFile, value, .. }) => {
            (*value).into()
        }
        Some(Parameter { short: Some(short), .. }) => format!("-{short}"),
        found => format!("--{}", long(found.map_or(name, |parameter| parameter.long))),
    }
}

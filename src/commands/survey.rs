//! `survey`

use std::fmt::{self, Write};
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::call::Console;
use super::curve_list::{CURVES, CURVES_FILE, read_curves};
use super::prelude::*;
use super::primes::{PassedOver, Primes};
use super::survey_curves;
use crate::curve::{Curve, OrdinaryPrime};
use crate::error::Cause;
use crate::padic::check_precision;
use crate::shadow::ShadowLines;
use crate::survey::{
    Coverage, Outcome, Record, Splitting, Survey, SurveyField, SurveyHeader, SurveyPlan,
    check_bound, folder,
};
use crate::tables::Shard;

pub(super) const COMMAND: Command = Command {
    name: "survey",
    about: Some("The slopes over many fields, for one curve or many"),
    parameters: &[
        Parameter { required: false, ..CURVE },
        CURVES,
        CURVES_FILE,
        PRIMES,
        MAX_DISC,
        FIELDS,
        FIELDS_FILE,
        PRECISION,
        BASIS,
        OUTPUT.help(
            "Save to this file, or for many curves to this folder, as fields finish; running the \
             command again resumes or extends it",
        ),
        SHARD,
        SPLITTING,
        POINTS,
    ],
    run,
};

const PRIMES: Parameter = Parameter { value: "PRIMES", ..PRIME }
    .help("Odd primes of good ordinary reduction, such as 3,5,7, or all those of a range, such as 3..31")
    .required()
    .repeated();

const MAX_DISC: Parameter =
    Parameter::new("max_disc", "X", "Take every qualifying field with |D| up to X");

const FIELDS: Parameter =
    Parameter::new("fields", "LIST", "The text of such a file").shaped(Shape::Absent);

const FIELDS_FILE: Parameter = Parameter {
    long: "fields",
    ..Parameter::new(
        "fields_file",
        "FILE",
        "Or take the fields of a list, or of a table with columns D and perhaps twist_x; - is \
         standard input",
    )
};

const SPLITTING: Parameter =
    Parameter::new("splitting", "KIND", "Take the fields in which p is split, inert, or both")
        .or("split");

const POINTS: Parameter = Parameter::new(
    "points",
    "FILE",
    "Reuse the twist points of these earlier survey files, or of the files in these folders",
)
.shaped(Shape::Several)
.repeated();

/// The part of a request that is the same for every curve.
pub(super) struct Settings {
    primes: Primes,
    pub precision: u32,
    pub splitting: Splitting,
    pub shard: Shard,
    /// Earlier survey files.
    pub points: Vec<PathBuf>,
}

impl Settings {
    fn read(request: &Request) -> Result<Settings> {
        let (primes, precision) = (Primes::read(request, &PRIMES)?, request.count(&PRECISION)?);
        check_precision(primes.all().fold(3, u64::max), precision)?;
        Ok(Settings {
            primes,
            precision,
            splitting: request.parsed(&SPLITTING)?,
            shard: request.optional(&SHARD)?.unwrap_or(Shard::WHOLE),
            points: folder::files_of(request.paths(&POINTS))?,
        })
    }

    /// As [`Primes::sift`].
    pub fn primes_for(&self, curve: &Curve, alone: bool) -> Result<(Vec<u64>, Vec<PassedOver>)> {
        self.primes.sift(alone, |p| OrdinaryPrime::new(curve, p).map(drop))
    }

    pub fn survey(&self, lines: ShadowLines, primes: &[u64]) -> Result<Survey> {
        Ok(Survey::new(lines, primes, self.precision)?.with_splitting(self.splitting))
    }
}

fn run(request: &Request, call: &Call) -> Result<Reply> {
    for sources in [[CURVE, CURVES, CURVES_FILE], [MAX_DISC, FIELDS, FIELDS_FILE]] {
        let [first, second] = [0, 1].map(|i| setting(sources[i].name));
        let count = sources.iter().filter(|source| request.has(source)).count();
        ensure!(count == 1, Input, "a survey needs just one of {first} and {second}");
    }
    let (settings, bound) = (Settings::read(request)?, request.optional_count(&MAX_DISC)?);
    let Some(curves) = read_curves(request, call)? else {
        return of_one_curve(request, &settings, bound, call);
    };
    let [list, basis, output] = [CURVES, BASIS, OUTPUT].map(|parameter| setting(parameter.name));
    ensure!(
        !request.has(&BASIS),
        Input,
        "{basis} is for one curve; in {list}, a basis follows its curve"
    );
    let bound = bound.ok_or_else(|| error!(Input, "{list} needs {}", setting(MAX_DISC.name)))?;
    check_bound(bound)?;
    ensure!(request.has(&OUTPUT), Input, "{list} needs {output}, with a folder for the files");
    survey_curves::survey(&curves, bound, &settings, request.path(&OUTPUT)?, call)
}

fn of_one_curve(
    request: &Request,
    settings: &Settings,
    bound: Option<u64>,
    call: &Call,
) -> Result<Reply> {
    let curve = request.parsed(&CURVE)?;
    let lines = ShadowLines::new(&curve, read_basis(request, &curve)?, call.engine)?;
    let (primes, passed_over) = settings.primes_for(&curve, true)?;
    for PassedOver { p, reason } in &passed_over {
        call.warn(format!("p = {p} is passed over: {reason}"));
    }
    let survey = settings.survey(lines, &primes)?;
    let coverage = match (bound, request.optional_text(&FIELDS)?) {
        (Some(bound), _) => Coverage::UpTo(bound),
        (_, Some(list)) => Coverage::Listed(survey.parse_fields(list)?),
        _ => Coverage::Listed(read_fields(&survey, request.path(&FIELDS_FILE)?, call)?),
    };
    let mut plan = survey.plan(coverage, settings.shard)?;
    // A folder may hold other curves too, but a file that was named must be of this one.
    let named: Vec<&Path> = request.paths(&POINTS).collect();
    let mut earlier = Vec::new();
    for path in &settings.points {
        if named.contains(&&**path) || SurveyHeader::read(path)?.curve.minimal() == curve.minimal()
        {
            earlier.push(path.clone());
        }
    }
    let has_points = named.is_empty() || !earlier.is_empty();
    ensure!(has_points, Input, "{} has no survey of {}", setting(POINTS.name), curve.name());
    reuse_points(&mut plan, &earlier)?;
    let reply = match (request.paths(&OUTPUT).next(), call.console) {
        (Some(path), _) => saved(call, &save(&plan, path, call, call.progress)?, path),
        (None, Some(console)) => return print(&plan, console, call),
        (None, None) => {
            let mut records = Vec::new();
            plan.stream(call.engine, |ready, progress| {
                records.extend(ready);
                (call.progress)(progress);
            })?;
            call.reply().records(plan.header(), &records, 0)
        }
    };
    Ok(if passed_over.is_empty() { reply } else { reply.value("passed_over", passed_over) })
}

fn read_fields(survey: &Survey, path: &Path, call: &Call) -> Result<Vec<SurveyField>> {
    let fields = match call.console.is_some() && path == Path::new("-") {
        true => survey.read_fields(io::stdin()),
        false => fs::File::open(path)
            .map_err(|cause| error!(Input, "{cause}"))
            .and_then(|file| survey.read_fields(file)),
    };
    fields.map_err(|error| match error.cause() {
        Cause::NoMemory => error.within(path.display()),
        _ => error!(Input, "{}: {error}", path.display()),
    })
}

/// Prints each line as it is ready. As values, they are the lines of a survey file.
fn print(plan: &SurveyPlan, console: &dyn Console, call: &Call) -> Result<Reply> {
    let (mut header, mut printed, mut tally) = (Some(plan.header()), Ok(()), Tally::default());
    let mut text = String::new();
    let computed = plan.stream(call.engine, |records, progress| {
        tally = tally.and(&records);
        printed = printed.clone().and_then(|()| {
            text.clear();
            if let Some(header) = header.take() {
                text.push_str(&heading(header, call)?);
            }
            for record in &records {
                let written = write_line(record, call.form, &mut text);
                written.map_err(|fault| error!(Internal, "a record has no text: {fault}"))?;
            }
            ensure!(text.is_empty() || console.print(&text), Io, "cannot write the output");
            Ok(())
        });
        if printed.is_err() {
            call.engine.cancel();
        }
        (call.progress)(progress);
    });
    printed.and(computed).map(|()| tally.verdict(call.reply()))
}

fn heading(header: &SurveyHeader, call: &Call) -> Result<String> {
    if call.form == Form::Values {
        let json = serde_json::to_string(header).map(|json| json + "\n");
        return json.map_err(|fault| error!(Internal, "the header has no text: {fault}"));
    }
    (call.reply().curve(&header.curve).basis(&header.basis))
        .row("splitting", header.splitting)
        .shard(header.shard)
        .row("hypotheses", ONLY_CHEAP_CHECKS)
        .tail(format_args!("\n{:>7} {:>4} {:>4}  slope\n", "D", "p", "h"))
        .printed()
}

/// A reply would cost a fifth as much as a short slope does.
fn write_line(record: &Record, form: Form, text: &mut String) -> fmt::Result {
    if form == Form::Values {
        record.push_json(text).map_err(|_| fmt::Error)?;
        return writeln!(text);
    }
    write!(text, "{:>7} {:>4} ", record.field.discriminant(), record.p)?;
    match &record.outcome {
        Outcome::Ok(line) => writeln!(text, "{:>4}  {}", line.class_number, line.slope),
        Outcome::Failed { reason } => writeln!(text, "      failed: {reason}"),
        Outcome::TwistRankAboveOne => writeln!(text, "      none: the twist has rank above one"),
    }
}

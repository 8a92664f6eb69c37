//! The `survey` command.

use std::io::Write;

use serde_json::json;
use shadowline::{Engine, Outcome as Status, Record, Survey};

use crate::arguments::SurveyArguments;
use crate::failure::{Failure, Outcome};
use crate::report::Report;

pub fn survey(
    arguments: &SurveyArguments,
    engine: &Engine,
    json: bool,
    out: &mut impl Write,
) -> Outcome {
    let (curve, precision) = (arguments.curve.read()?, arguments.precision.digits);
    let survey = Survey::new(arguments.basis.lines(&curve, engine)?, &arguments.p, precision)?;
    let fields = match &arguments.source.fields {
        Some(path) => {
            let refuse = |cause: String| Failure::Refused(format!("{}: {cause}", path.display()));
            let text = std::fs::read_to_string(path).map_err(|error| refuse(error.to_string()))?;
            survey.parse_fields(&text).map_err(|error| refuse(error.to_string()))?
        }
        None => survey.fields_up_to(arguments.source.max_disc.unwrap_or(0))?,
    };
    let records = survey.records(&fields, engine)?;
    let basis = survey.lines().basis();
    if json {
        let header = json!({
            "format": "shadowline-survey", "version": 1, "curve": curve, "basis": basis, "precision": precision,
        });
        writeln!(out, "{header}")?;
        for record in &records {
            serde_json::to_writer(&mut *out, record)?;
            writeln!(out)?;
        }
    } else {
        Report::new(&curve).basis(&basis).print(false, out)?;
        table(&records, out)?;
    }
    match records.iter().filter(|record| matches!(record.outcome, Status::Failed { .. })).count() {
        0 => Ok(()),
        failed => Err(Failure::Failed(format!("{failed} of {} slopes failed", records.len()))),
    }
}

fn table(records: &[Record], out: &mut impl Write) -> Outcome {
    writeln!(out, "\n{:>7} {:>4} {:>4}  slope", "D", "p", "h")?;
    for record in records {
        write!(out, "{:>7} {:>4} ", record.field.discriminant(), record.p)?;
        match &record.outcome {
            Status::Ok(line) => writeln!(out, "{:>4}  {}", line.class_number, line.slope)?,
            Status::Failed { reason, .. } => writeln!(out, "      failed: {reason}")?,
            _ => writeln!(out, "      none: the twist has rank above one")?,
        }
    }
    Ok(())
}

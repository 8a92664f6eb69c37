//! Joining the shards of a survey.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;

use super::file::{in_file, name, read_path};
use super::reader::Reading;
use super::record::Key;
use super::store::Store;
use super::text::some_of;
use super::{Record, Shard, SurveyFile, SurveyHeader};
use crate::error::{Result, ensure, error};

struct Part<'a> {
    path: &'a Path,
    file: SurveyFile,
}

/// The header of the whole survey, which reaches as far as any part.
fn whole_header(parts: &[Part]) -> Result<SurveyHeader> {
    let mut widest = parts.first().ok_or_else(|| error!(Input, "there is no file to merge"))?;
    for part in parts {
        let (header, known) = (&part.file.header, &widest.file.header);
        let conflict = format!("{} conflicts with {}", name(part.path), name(widest.path));
        header.require_parameters(known).map_err(|error| error.within(&conflict))?;
        if !known.coverage.includes(&header.coverage) {
            ensure!(
                header.coverage.includes(&known.coverage),
                Input,
                "{conflict}: it was made for other fields: {}, not {}",
                header.coverage,
                known.coverage
            );
            widest = part;
        }
    }
    Ok(SurveyHeader { shard: Shard::WHOLE, ..widest.file.header.clone() })
}

/// One record for each key, and a sentence for each conflict. A result overrules a failure.
fn union(parts: &[Part]) -> (Vec<Record>, Vec<String>) {
    let (mut known, mut conflicts) = (HashMap::<Key, (&Record, &Path)>::new(), Vec::new());
    for Part { path, file } in parts {
        for record in &file.records {
            let (earlier, source) = known.entry(record.key()).or_insert((record, path));
            if earlier.contradicts(record) {
                let (first, second) = (name(source), name(path));
                conflicts.push(format!("{first} and {second} conflict at {}", record.key()));
            } else if earlier.is_failed() {
                (*earlier, *source) = (record, path);
            }
        }
    }
    (known.into_values().map(|(record, _)| record.clone()).collect(), conflicts)
}

/// A sentence for each shard that should have had a line which `whole` lacks.
fn gaps(whole: &SurveyFile, parts: &[Part]) -> Result<Vec<String>> {
    let count = parts.iter().map(|part| part.file.header.shard.count()).max().unwrap_or(1);
    let owners: HashMap<_, _> =
        whole.header.fields()?.iter().map(|entry| entry.field).zip((0..count).cycle()).collect();
    let mut lacking = BTreeMap::<u32, usize>::new();
    for key in &whole.missing {
        *lacking.entry(owners[&key.field]).or_default() += 1;
    }
    let (mut absent, mut sentences) = (Vec::new(), Vec::new());
    for (index, lines) in lacking {
        let shard = Shard::new(index, count)?;
        let Some(part) = parts.iter().find(|part| part.file.header.shard == shard) else {
            absent.push(shard.to_string());
            continue;
        };
        let (path, found, wanted) =
            (name(part.path), &part.file.header.coverage, &whole.header.coverage);
        sentences.push(match found == wanted {
            true => {
                format!("shard {shard} ({path}) is unfinished: {lines} of its lines are missing")
            }
            false => format!("shard {shard} ({path}) covers {found}, but another covers {wanted}"),
        });
    }
    match &absent[..] {
        [] => {}
        [shard] => sentences.insert(0, format!("shard {shard} is missing")),
        _ => sentences.insert(0, format!("shards {} are missing", absent.join(", "))),
    }
    Ok(sentences)
}

/// Fails unless `new` says all that `old` does.
fn require_supersedes(new: &SurveyFile, old: &SurveyFile) -> Result<()> {
    old.header.require_part(&new.header)?;
    let (found, wanted) = (&old.header.coverage, &new.header.coverage);
    ensure!(wanted.includes(found), Input, "it covers {found}, and the shards {wanted}");
    let kept: HashMap<Key, &Record> = new.records.iter().map(|new| (new.key(), new)).collect();
    let mut results = old.records.iter().filter(|record| !record.is_failed());
    match results.find(|record| kept.get(&record.key()) != Some(record)) {
        Some(lost) => Err(error!(Input, "it has another result for {}", lost.key())),
        None => Ok(()),
    }
}

impl SurveyFile {
    /// Joins shards into the file that one run would have written, and saves it at `output`.
    ///
    /// If shards are missing, unfinished or in conflict, the error names them and nothing is
    /// written. A file at `output` is replaced only if the new one says all that it did.
    pub fn merge(inputs: &[impl AsRef<Path>], output: impl AsRef<Path>) -> Result<SurveyFile> {
        let (mut seen, output) = (HashSet::new(), output.as_ref());
        let paths = inputs.iter().map(AsRef::as_ref).filter(|&path| seen.insert(path));
        let parts = paths.map(|path| {
            let file = read_path(path).and_then(Reading::rewritable).map_err(in_file(path))?;
            Ok(Part { path, file })
        });
        let parts = parts.collect::<Result<Vec<_>>>()?;
        let header = whole_header(&parts)?;
        let ((records, conflicts), keys) = (union(&parts), header.keys()?);
        let whole = SurveyFile::new(header, keys, records);
        let mut faults = gaps(&whole, &parts)?;
        faults.extend((!conflicts.is_empty()).then(|| some_of(conflicts.into_iter(), "\n  ")));
        ensure!(faults.is_empty(), Input, "nothing was merged:\n  {}", faults.join("\n  "));

        let mut store = Store::lock(output).map_err(in_file(output))?;
        let old = store.contents(&whole.header);
        old.and_then(|old| old.map_or(Ok(()), |old| require_supersedes(&whole, &old)))
            .map_err(|error| error.within(format_args!("{} is left as it is", name(output))))?;
        store.set(&whole).map_err(in_file(output))?;
        Ok(whole)
    }
}

//! Running a survey into a file, which may hold part of it already.

use std::collections::HashSet;
use std::path::Path;

use super::file::{in_file, json_lines};
use super::record::Key;
use super::store::Store;
use super::{Progress, Record, SurveyFile, SurveyHeader, SurveyPlan};
use crate::engine::Engine;
use crate::error::{Result, ensure};

impl SurveyPlan<'_> {
    /// Computes what the file at `path` lacks, and what failed in it, saving each field at once.
    ///
    /// However often it is stopped and run again, the finished file is the same. A wider coverage
    /// extends the file, and a narrower one removes no line, so may leave it unfinished. A file
    /// that holds anything else, or that another process is writing, is refused and left untouched.
    pub fn save(
        &self,
        path: impl AsRef<Path>,
        engine: &Engine,
        mut progress: impl FnMut(Progress),
    ) -> Result<SurveyFile> {
        let here = in_file(path.as_ref());
        let mut store = Store::lock(path.as_ref()).map_err(&here)?;
        let asked = self.fields.iter().flat_map(|entry| self.header.keys_of(entry.field));
        let mut open: HashSet<Key> = asked.collect();
        let (header, mut records) = match store.contents(&self.header).map_err(&here)? {
            Some(old) => (self.header_after(&old, &open).map_err(&here)?, old.records),
            None => (self.header.clone(), Vec::new()),
        };
        records.retain(|record| !(record.is_failed() && open.contains(&record.key())));
        for record in &records {
            open.remove(&record.key());
        }
        let keys = header.keys()?;
        let mut file = SurveyFile::new(header, keys.clone(), records);
        store.set(&file).map_err(&here)?;

        let is_open = |field| self.header.keys_of(field).any(|key| open.contains(&key));
        let fields: Vec<_> =
            self.fields.iter().filter(|entry| is_open(entry.field)).cloned().collect();
        self.survey.run(&fields, engine, |_, mut finished, state| {
            // A torn file may hold a field for some of its primes only.
            finished.retain(|record| open.contains(&record.key()));
            store.append(&json_lines(&finished)?).map_err(&here)?;
            file.records.append(&mut finished);
            progress(state);
            Ok(())
        })?;
        let file = SurveyFile::new(file.header, keys, file.records);
        store.set(&file).map_err(&here)?;
        Ok(file)
    }

    /// The header under which both the lines of `old` and those `asked` for have a place.
    fn header_after(&self, old: &SurveyFile, asked: &HashSet<Key>) -> Result<SurveyHeader> {
        old.header.require_part(&self.header)?;
        let (found, wanted) = (&old.header.coverage, &self.header.coverage);
        let held = || old.records.iter().map(Record::key);
        // A bound that was too ambitious can be lowered, as long as no line lies beyond the new one.
        let lowered = found.includes(wanted) && !old.missing.is_empty();
        if (wanted.includes(found) || lowered) && held().all(|key| asked.contains(&key)) {
            return Ok(self.header.clone());
        }
        let promised: HashSet<Key> = held().chain(old.missing.iter().copied()).collect();
        ensure!(
            found.includes(wanted) && asked.is_subset(&promised),
            Input,
            "it was made for other fields: {found}, not {wanted}"
        );
        Ok(old.header.clone())
    }
}

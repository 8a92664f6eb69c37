//! Surveys: the shadow lines of one curve over many fields.

mod field_list;
mod record;
mod run;

pub use field_list::SurveyField;
pub use record::{Line, Outcome, Record};
pub use run::Survey;

//! Shadow lines: the hypotheses, the point on the twist, and the slope.

mod divisibility;
mod heegner_batch;
mod hypotheses;
mod natural_line;
mod receptacle;
mod slope;
mod summand;
mod twist_point;
mod twists;

pub(crate) use hypotheses::require_heegner;
pub(crate) use receptacle::Receptacle;
pub(crate) use slope::Sums;
pub use slope::{ShadowLines, Slope};
pub use twist_point::TwistPoint;
pub use twists::Twists;

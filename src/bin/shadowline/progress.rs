//! The progress bar, which is shown only on a terminal.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressFinish, ProgressStyle};
use shadowline::Progress;

const STEPS: u64 = 10_000;

/// Before this an estimate is noise, and a thread to keep the clock ticking is not worth starting.
const SETTLING: Duration = Duration::from_millis(500);

/// It is cleared when dropped.
pub struct Bar {
    bar: Option<ProgressBar>,
    start: Instant,
    ticking: bool,
}

impl Bar {
    pub fn new() -> Bar {
        let bar = io::stderr().is_terminal().then(|| {
            let style =
                ProgressStyle::with_template("{elapsed_precise} {wide_bar} {percent}% {msg}");
            let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
            ProgressBar::new(STEPS).with_style(style).with_finish(ProgressFinish::AndClear)
        });
        Bar { bar, start: Instant::now(), ticking: false }
    }

    pub fn show(&mut self, Progress { done, total, fraction, .. }: Progress) {
        let Some(bar) = &self.bar else { return };
        let (elapsed, mut message) = (self.start.elapsed(), format!("{done} of {total} fields"));
        if elapsed >= SETTLING {
            if !std::mem::replace(&mut self.ticking, true) {
                bar.enable_steady_tick(Duration::from_secs(1));
            }
            let left = elapsed.as_secs_f64() * (1.0 - fraction) / fraction;
            if let Ok(left) = Duration::try_from_secs_f64(left) {
                message += &format!(", about {} left", HumanDuration(left));
            }
        }
        bar.set_position((fraction * STEPS as f64) as u64);
        bar.set_message(message);
    }

    /// Takes the bar away while `print` writes, perhaps to the same terminal.
    pub fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        match &self.bar {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }
}

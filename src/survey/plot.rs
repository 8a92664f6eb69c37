//! The distributions of a survey, as a figure.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::{Distribution, Sample, Statistics, SurveyFile};
use crate::error::{Result, error};

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

const WIDTH: u32 = 1200;
const TITLE_HEIGHT: u32 = 76;
const ROW_HEIGHT: u32 = 390;

/// With more classes than this, bars would be too thin, and most would be empty or of height one.
const MAX_BARS: u64 = 200;

/// A light and a dark colour, which still differ when printed in grey.
const ALL: RGBColor = RGBColor(166, 200, 226);
const FILTERED: RGBColor = RGBColor(23, 71, 130);

fn font(size: u32) -> TextStyle<'static> {
    ("serif", size).into_font().into()
}

fn centred(area: &Area, text: &str, size: u32, y: i32) -> Drawn {
    let style = font(size).pos(Pos::new(HPos::Center, VPos::Center));
    area.draw_text(text, &style, (area.dim_in_pixel().0 as i32 / 2, y))
}

/// What one panel draws: a pair of bars at each whole number from 0.
struct Bars {
    /// Of all fields, and of those that pass the filter.
    heights: [Vec<f64>; 2],
    /// The same under a uniform distribution.
    expected: [Vec<f64>; 2],
    /// The places that have a label.
    labels: Vec<(usize, String)>,
    axes: [String; 2],
}

/// The classes above each point of P¹(Z/p) stand together, and infinity comes last.
fn class_bars(pair: [&Distribution; 2], p: u64) -> Bars {
    let (classes, fibre) = (pair[0].classes as usize, pair[0].modulus / p);
    let heights = pair.map(|distribution| {
        let mut heights = vec![0.0; classes];
        for entry in &distribution.counts {
            let place = match entry.class {
                [x, 1] => x % p * fibre + x / p,
                [_, y] => p * fibre + y / p,
            };
            heights[place as usize] = entry.count as f64;
        }
        heights
    });
    let step = [1, 2, 5, 10, 20].into_iter().find(|step| p / step <= 16).unwrap_or(50);
    let residues = (0..p).step_by(step as usize).filter(|x| 2 * (p - x) > step + 1 || step == 1);
    let labels = residues.map(|x| (x, x.to_string())).chain([(p, "∞".into())]);
    let across = match fibre {
        1 => format!("slope mod {p}"),
        _ => format!("slope mod {p}², grouped by its value mod {p}"),
    };
    Bars {
        expected: heights
            .each_ref()
            .map(|all| vec![all.iter().sum::<f64>() / classes as f64; classes]),
        heights,
        labels: labels.map(|(x, label)| ((x * fibre + fibre / 2) as usize, label)).collect(),
        axes: [across, "fields".into()],
    }
}

/// How many classes hold no field, one field, and so on, beside the binomial law.
fn occupancy_bars(pair: [&Distribution; 2]) -> Bars {
    let classes = pair[0].classes as f64;
    let length = pair[0].counts.iter().map(|entry| entry.count).max().unwrap_or(0).max(2) + 2;
    let heights = pair.map(|distribution| {
        let mut heights = vec![0.0; length];
        heights[0] = classes - distribution.counts.len() as f64;
        distribution.counts.iter().for_each(|entry| heights[entry.count] += 1.0);
        heights
    });
    let expected = pair.map(|distribution| {
        let size = distribution.counts.iter().map(|entry| entry.count as f64).sum::<f64>();
        let mut logarithm = classes.ln() + size * (-1.0 / classes).ln_1p();
        let terms = (0..length).map(|k| {
            let term = logarithm.exp();
            logarithm += ((size - k as f64).max(0.0) / (k + 1) as f64 / (classes - 1.0)).ln();
            term
        });
        terms.collect()
    });
    Bars {
        heights,
        expected,
        labels: (0..length).step_by(length.div_ceil(14)).map(|k| (k, k.to_string())).collect(),
        axes: [format!("fields in a class, of the {classes} classes"), "classes".into()],
    }
}

fn draw_bars(area: &Area, bars: &Bars, gaps: usize) -> Drawn {
    let length = bars.heights[0].len();
    let top = bars.heights.iter().chain(&bars.expected).flatten().fold(1.0, |a, &b| b.max(a));
    let mut chart = ChartBuilder::on(area)
        .margin(12)
        .x_label_area_size(56)
        .y_label_area_size(72)
        .build_cartesian_2d(-0.7..length as f64 - 0.3, 0.0..top * 1.06)?;
    chart
        .configure_mesh()
        .disable_mesh()
        .x_labels(0)
        .y_labels(6.min(top as usize + 1))
        .y_label_formatter(&|count| format!("{count:.0}"))
        .label_style(font(21))
        .x_desc(&bars.axes[0])
        .y_desc(&bars.axes[1])
        .draw()?;
    // Bars of one group touch or nearly so, and groups stand apart.
    let edge = |place: usize, side: f64| {
        let (centre, squeeze) = ((place / gaps * gaps + gaps / 2) as f64, 0.84);
        centre + (place as f64 + side - centre) * squeeze
    };
    let half = if gaps == 1 || length > 60 { 0.5 } else { 0.44 };
    for (heights, colour) in bars.heights.iter().zip([ALL, FILTERED]) {
        let filled = heights.iter().enumerate().filter(|(_, height)| **height > 0.0);
        // Where the filter moves weight between bars, neither may hide the other.
        let narrow = if colour == FILTERED && gaps == 1 { 0.6 } else { 1.0 };
        chart.draw_series(filled.map(|(place, &height)| {
            let [left, right] = [-half, half].map(|side| edge(place, side * narrow));
            Rectangle::new([(left, 0.0), (right, height)], colour.filled())
        }))?;
    }
    for (expected, dash) in bars.expected.iter().zip([9, 2]) {
        let steps = expected.chunk_by(|a, b| a == b).scan(-0.5, |left, run| {
            let start = std::mem::replace(left, *left + run.len() as f64);
            Some([(start, run[0]), (*left, run[0])])
        });
        for step in steps {
            let style = RGBColor(200, 60, 20).stroke_width(2);
            let [from, to] = step.map(|point| chart.backend_coord(&point));
            let (x, y) = area.get_base_pixel();
            dashes(area, (from.0 - x, from.1 - y), to.0 - from.0, dash, style)?;
        }
    }
    let (x, y) = area.get_base_pixel();
    for (place, label) in &bars.labels {
        let foot = chart.backend_coord(&(*place as f64, 0.0));
        let style = font(21).pos(Pos::new(HPos::Center, VPos::Top));
        area.draw_text(label, &style, (foot.0 - x, foot.1 - y + 9))?;
    }
    Ok(())
}

fn dashes(area: &Area, (x, y): (i32, i32), length: i32, dash: i32, style: ShapeStyle) -> Drawn {
    (0..length).step_by(dash as usize + 4).try_for_each(|start| {
        area.draw(&PathElement::new([(x + start, y), (x + (start + dash).min(length), y)], style))
    })
}

/// One line of a panel's key: the colour, the line of uniformity, the sample and its test.
fn draw_key(area: &Area, row: usize, sample: &Sample, distribution: &Distribution) -> Drawn {
    let (name, colour, dash) = [("all", ALL, 9), ("filtered", FILTERED, 2)][row];
    let y = 48 + 22 * row as i32;
    area.draw(&Rectangle::new([(84, y - 7), (98, y + 7)], colour.filled()))?;
    dashes(area, (104, y), 22, dash, RGBColor(200, 60, 20).stroke_width(2))?;
    let test = distribution.chi_squared.map(|test| match test.p_value {
        _ if !test.reliable => ", too few for a χ² test".into(),
        ..0.001 => format!(", χ² = {:.1}, P < 0.001", test.statistic),
        value => format!(", χ² = {:.1}, P = {value:.3}", test.statistic),
    });
    let text = format!("{name}: {} fields{}", sample.size, test.unwrap_or_default());
    area.draw_text(&text, &font(20).pos(Pos::new(HPos::Left, VPos::Center)), (134, y))
}

fn draw_prime(area: &Area, statistics: &Statistics) -> Drawn {
    let (p, samples) = (statistics.p, [&statistics.all, &statistics.filtered]);
    for (level, panel) in area.split_evenly((1, samples[0].distributions.len())).iter().enumerate()
    {
        let pair = samples.map(|sample| &sample.distributions[level]);
        let anomalous = if statistics.anomalous { " (anomalous)" } else { "" };
        let title = format!("p = {p}{anomalous}, on P¹(Z/{p}{})", ["", "²"][level]);
        centred(panel, &title, 24, 20)?;
        (0..2).try_for_each(|row| draw_key(panel, row, samples[row], pair[row]))?;
        let chart = panel.margin(76, 0, 0, 0);
        match pair[0].classes {
            ..=MAX_BARS => draw_bars(&chart, &class_bars(pair, p), (pair[0].modulus / p) as usize)?,
            _ => draw_bars(&chart, &occupancy_bars(pair), 1)?,
        }
    }
    Ok(())
}

impl SurveyFile {
    /// An SVG figure of the distributions on P¹(Z/p) and P¹(Z/p²), with a row for each prime.
    pub fn plot(&self) -> Result<String> {
        let (statistics, mut svg) = (self.statistics()?, String::new());
        let height = TITLE_HEIGHT + ROW_HEIGHT * statistics.len() as u32;
        let drawn = self.draw(SVGBackend::with_string(&mut svg, (WIDTH, height)), &statistics);
        drawn.map_err(|cause| error!(Computation, "cannot draw the plot: {cause}"))?;
        Ok(svg)
    }

    fn draw(&self, backend: SVGBackend, statistics: &[Statistics]) -> Drawn {
        let page = backend.into_drawing_area();
        page.fill(&WHITE)?;
        let (header, [first, second]) = (&self.header, &self.header.basis);
        let caveat = self.caveat().map(|caveat| format!(" ({caveat})")).unwrap_or_default();
        let title = format!("Shadow lines of {} for {}{caveat}", header.curve, header.coverage);
        let note = format!(
            "In the receptacle basis from {first}, {second}. \
             Filtered: p ∤ h and S not locally divisible. Broken lines: uniform."
        );
        centred(&page, &title.replace('-', "−"), 27, 24)?;
        centred(&page, &note.replace('-', "−"), 20, 54)?;
        let rows = page.margin(TITLE_HEIGHT, 0, 0, 0).split_evenly((statistics.len(), 1));
        rows.iter()
            .zip(statistics)
            .try_for_each(|(row, statistics)| draw_prime(row, statistics))?;
        page.present()
    }
}

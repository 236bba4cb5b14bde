//! SVG plots of speed-ups.

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::statistics::greatest;

const FONT: (&str, u32) = ("sans-serif", 17);
const TITLE: (&str, u32) = ("sans-serif", 21);
const GRID: RGBColor = RGBColor(225, 225, 225);
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(90, 90, 90),
];

/// A bar for each name, the longest on top.
pub(crate) fn bars(title: &str, mut bars: Vec<(String, f64)>) -> Result<String> {
    bars.sort_by(|a, b| a.1.total_cmp(&b.1));
    let mut svg = String::new();
    {
        let size = (760, 90 + 26 * bars.len() as u32);
        let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        area.fill(&WHITE)?;
        let longest = bars.last().map_or(1., |bar| bar.1.max(1.));
        let mut chart = ChartBuilder::on(&area)
            .caption(title, TITLE)
            .margin(12)
            .x_label_area_size(28)
            .y_label_area_size(160)
            .build_cartesian_2d(0.0..longest * 1.12, -0.6..bars.len() as f64 - 0.4)?;
        let mut mesh = chart.configure_mesh();
        mesh.disable_y_mesh().y_labels(0).max_light_lines(0).bold_line_style(GRID);
        mesh.label_style(FONT).draw()?;
        let right = TextStyle::from(FONT).pos(Pos::new(HPos::Right, VPos::Center));
        for (row, (name, value)) in bars.iter().enumerate() {
            let (y, colour) = (row as f64, COLOURS[0].filled());
            chart.draw_series([Rectangle::new([(0., y - 0.35), (*value, y + 0.35)], colour)])?;
            let ((left, middle), (end, _)) =
                (chart.backend_coord(&(0., y)), chart.backend_coord(&(*value, y)));
            area.draw_text(name, &right, (left - 8, middle))?;
            area.draw_text(&format!("{value:.2}"), &right, (end + 50, middle))?;
        }
        area.present()?;
    }
    Ok(svg)
}

/// Speed-up by workers, a line for each name. The highest lines are coloured and named.
pub(crate) fn lines(title: &str, mut lines: Vec<(String, Vec<(f64, f64)>)>) -> Result<String> {
    let end = |points: &[(f64, f64)]| points.last().map_or(0., |point| point.1);
    lines.sort_by(|a, b| end(&b.1).total_cmp(&end(&a.1)));
    let (xs, ys): (Vec<_>, Vec<_>) = lines.iter().flat_map(|line| line.1.clone()).unzip();
    let (workers, top) = (greatest(&xs).unwrap_or(2.), greatest(&ys).unwrap_or(2.));
    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, (760, 460)).into_drawing_area();
        area.fill(&WHITE)?;
        let mut chart = ChartBuilder::on(&area)
            .caption(title, TITLE)
            .margin(14)
            .margin_right(190)
            .x_label_area_size(46)
            .y_label_area_size(56)
            .build_cartesian_2d(1..workers as i32, 0.0..top * 1.1)?;
        let mut mesh = chart.configure_mesh();
        mesh.light_line_style(TRANSPARENT)
            .max_light_lines(1)
            .bold_line_style(GRID)
            .label_style(FONT);
        mesh.x_desc("workers").y_desc("speed-up").draw()?;
        for (rank, (name, points)) in lines.iter().enumerate() {
            let colour = COLOURS.get(rank);
            let style = colour.map_or(RGBColor(175, 175, 175).into(), |c| c.stroke_width(2));
            let points = points.iter().map(|&(x, y)| (x as i32, y));
            chart.draw_series(LineSeries::new(points, style))?;
            if colour.is_some() {
                let y = 60 + 24 * rank as i32;
                area.draw(&PathElement::new([(584, y), (602, y)], style))?;
                area.draw_text(name, &TextStyle::from(FONT), (608, y - 6))?;
            }
        }
        area.present()?;
    }
    Ok(svg)
}

//! An SVG plot of speed-up by number of workers.

use std::error::Error;

use plotters::prelude::*;

use crate::WORKERS;

const FONT: (&str, u32) = ("sans-serif", 17);
const COLOURS: [RGBColor; 5] = [
    RGBColor(90, 90, 90),
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
];

/// A named line for each row, which has a speed-up for each of [`WORKERS`].
pub fn speed_ups(title: &str, rows: &[(String, Vec<f64>)]) -> Result<String, Box<dyn Error>> {
    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, (760, 400)).into_drawing_area();
        area.fill(&WHITE)?;
        let most = WORKERS[WORKERS.len() - 1];
        let mut chart = ChartBuilder::on(&area)
            .caption(title, FONT)
            .margin(14)
            .x_label_area_size(46)
            .y_label_area_size(56)
            .build_cartesian_2d(1..most, 0.0..most as f64)?;
        let mut mesh = chart.configure_mesh();
        // Hidden rather than limited: plotters cannot place too few on an axis of integers.
        mesh.light_line_style(TRANSPARENT);
        mesh.bold_line_style(RGBColor(225, 225, 225)).label_style(FONT);
        mesh.x_desc("workers").y_desc("speed-up").draw()?;
        for ((name, speed_ups), colour) in rows.iter().zip(COLOURS.iter().cycle()) {
            let points = WORKERS.into_iter().zip(speed_ups.iter().copied());
            let style = colour.stroke_width(2);
            let line =
                chart.draw_series(LineSeries::new(points.filter(|p| !p.1.is_nan()), style))?;
            line.label(name).legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], style));
        }
        let mut legend = chart.configure_series_labels();
        legend.position(SeriesLabelPosition::UpperLeft).label_font(FONT).draw()?;
        area.present()?;
    }
    Ok(svg)
}

/// Writes a plot, unless none of it was measured. Returns a line that says where.
pub fn save(folder: &str, name: &str, title: &str, rows: &[(String, Vec<f64>)]) -> String {
    if rows.iter().flat_map(|row| &row.1).all(|speed_up| speed_up.is_nan()) {
        return String::new();
    }
    let path = std::path::Path::new(folder).join(name);
    let saved = speed_ups(title, rows).and_then(|svg| Ok(std::fs::write(&path, svg)?));
    saved.unwrap_or_else(|error| panic!("cannot write {}: {error}", path.display()));
    format!("\nPlot: {}\n", path.display())
}

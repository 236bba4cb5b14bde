//! Means and slopes. Each is `None` where it is undefined.

pub(crate) fn arithmetic_mean(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

pub(crate) fn geometric_mean(values: &[f64]) -> Option<f64> {
    arithmetic_mean(&values.iter().map(|value| value.ln()).collect::<Vec<_>>()).map(f64::exp)
}

pub(crate) fn harmonic_mean(values: &[f64]) -> Option<f64> {
    arithmetic_mean(&values.iter().map(|value| value.recip()).collect::<Vec<_>>()).map(f64::recip)
}

pub(crate) fn least(values: &[f64]) -> Option<f64> {
    values.iter().copied().reduce(f64::min)
}

pub(crate) fn greatest(values: &[f64]) -> Option<f64> {
    values.iter().copied().reduce(f64::max)
}

/// The slope of the least-squares line. Of speed-up by workers, it is the scalability coefficient.
pub(crate) fn slope(points: &[(f64, f64)]) -> Option<f64> {
    let (xs, ys): (Vec<f64>, Vec<f64>) = points.iter().copied().unzip();
    let (mean_x, mean_y) = (arithmetic_mean(&xs)?, arithmetic_mean(&ys)?);
    let spread: f64 = xs.iter().map(|x| (x - mean_x).powi(2)).sum();
    let together: f64 = points.iter().map(|(x, y)| (x - mean_x) * (y - mean_y)).sum();
    (spread > 0.).then(|| together / spread)
}

/// The speed-up of a whole whose `parallel` fraction gains `speed_up`, and whose rest gains nothing.
pub(crate) fn amdahl(parallel: f64, speed_up: f64) -> f64 {
    (1. - parallel + parallel / speed_up).recip()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_close(value: Option<f64>, expected: f64) {
        assert!((value.unwrap() - expected).abs() < 1e-12, "{value:?} is not {expected}");
    }

    #[test]
    fn means() {
        let values = [4., 1., 2.];
        assert_close(arithmetic_mean(&values), 7. / 3.);
        assert_close(geometric_mean(&values), 2.);
        assert_close(harmonic_mean(&values), 12. / 7.);
        assert_eq!((least(&values), greatest(&values)), (Some(1.), Some(4.)));
    }

    #[test]
    fn nothing_has_no_mean() {
        for mean in [arithmetic_mean, geometric_mean, harmonic_mean, least, greatest] {
            assert_eq!(mean(&[]), None);
        }
    }

    #[test]
    fn slopes() {
        assert_close(slope(&[(2., 2.), (4., 4.), (8., 8.)]), 1.);
        assert_close(slope(&[(2., 3.), (8., 3.)]), 0.);
        assert_close(slope(&[(1., 3.), (2., 1.), (3., 2.)]), -0.5);
        assert_eq!(slope(&[(2., 1.5)]), None);
    }

    #[test]
    fn serial_phases_bound_the_speed_up() {
        assert_close(Some(amdahl(1., 4.)), 4.);
        assert_close(Some(amdahl(0., 4.)), 1.);
        assert_close(Some(amdahl(0.8, 4.)), 2.5);
    }
}

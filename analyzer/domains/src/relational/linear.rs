//! Linear expressions with exact, checked arithmetic.

use smallvec::SmallVec;

/// A quantity that a domain tracks. What it stands for is the caller's business.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Dimension(pub u64);

/// Gives a dimension's name, or `None` to leave out whatever mentions it.
pub(super) type Namer<'a> = &'a dyn Fn(Dimension) -> Option<String>;

/// A sum of multiples of dimensions and a constant. Operations give `None` on overflow.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    /// Sorted. No coefficient is zero or `i128::MIN`, so each has a sign and a magnitude.
    terms: SmallVec<[(Dimension, i128); 2]>,
    constant: i128,
}

impl Clone for Linear {
    #[inline]
    fn clone(&self) -> Linear {
        // A plain copy, where the derived one would go term by term.
        Linear { terms: SmallVec::from_slice(&self.terms), constant: self.constant }
    }
}

impl Linear {
    /// A constant.
    #[inline]
    pub fn constant(constant: i128) -> Linear {
        Linear { terms: SmallVec::new(), constant }
    }

    /// A dimension.
    #[inline]
    pub fn of(dimension: Dimension) -> Linear {
        Linear { terms: SmallVec::from_slice(&[(dimension, 1)]), constant: 0 }
    }

    /// The dimensions, in order, with their coefficients. None is zero.
    #[inline]
    pub fn terms(&self) -> &[(Dimension, i128)] {
        &self.terms
    }

    /// What is added to the terms.
    #[inline]
    pub fn constant_term(&self) -> i128 {
        self.constant
    }

    /// The value, if there are no terms.
    #[inline]
    pub fn as_constant(&self) -> Option<i128> {
        self.terms.is_empty().then_some(self.constant)
    }

    /// The dimension, if the expression is nothing more.
    #[inline]
    pub fn as_dimension(&self) -> Option<Dimension> {
        match *self.terms() {
            [(dimension, 1)] if self.constant == 0 => Some(dimension),
            _ => None,
        }
    }

    /// The coefficient of `dimension`, which is zero if it does not occur.
    pub fn coefficient(&self, dimension: Dimension) -> i128 {
        self.terms.iter().find(|term| term.0 == dimension).map_or(0, |term| term.1)
    }

    /// `self + other`.
    pub fn plus(&self, other: &Linear) -> Option<Linear> {
        self.clone().plus_multiple(other, 1)
    }

    /// `self - other`.
    pub fn minus(&self, other: &Linear) -> Option<Linear> {
        self.clone().plus_multiple(other, -1)
    }

    /// `self * factor`.
    pub fn times(&self, factor: i128) -> Option<Linear> {
        Linear::constant(0).plus_multiple(self, factor)
    }

    /// `self + constant`.
    pub fn offset(&self, constant: i128) -> Option<Linear> {
        Some(Linear { constant: self.constant.checked_add(constant)?, ..self.clone() })
    }

    /// Replaces all dimensions at once. Gives `None` if `value` does for any of them.
    pub fn substitute(&self, mut value: impl FnMut(Dimension) -> Option<Linear>) -> Option<Linear> {
        self.terms.iter().try_fold(Linear::constant(self.constant), |total, &(dimension, k)| {
            total.plus_multiple(&value(dimension)?, k)
        })
    }

    /// `self + other * factor`.
    pub(super) fn plus_multiple(mut self, other: &Linear, factor: i128) -> Option<Linear> {
        self.constant = self.constant.checked_add(other.constant.checked_mul(factor)?)?;
        other.terms.iter().try_fold(self, |total, &(dimension, coefficient)| {
            total.plus_term(dimension, coefficient.checked_mul(factor)?)
        })
    }

    /// `self + dimension * coefficient`.
    pub(super) fn plus_term(mut self, dimension: Dimension, coefficient: i128) -> Option<Linear> {
        let place = self.terms.binary_search_by_key(&dimension, |term| term.0);
        let old = place.map_or(0, |at| self.terms[at].1);
        match (place, old.checked_add(coefficient)?) {
            (_, i128::MIN) => return None,
            (Ok(at), 0) => drop(self.terms.remove(at)),
            (Ok(at), new) => self.terms[at].1 = new,
            (Err(_), 0) => {}
            (Err(at), new) => self.terms.insert(at, (dimension, new)),
        }
        Some(self)
    }

    /// For people: `6*row - n + 1`.
    pub(super) fn show(&self, name: Namer) -> Option<String> {
        let mut parts = Vec::new();
        for &(dimension, coefficient) in self.terms() {
            let text = match coefficient.abs() {
                1 => name(dimension)?,
                magnitude => format!("{magnitude}*{}", name(dimension)?),
            };
            parts.push((coefficient < 0, text));
        }
        if self.constant != 0 || parts.is_empty() {
            parts.push((self.constant < 0, self.constant.unsigned_abs().to_string()));
        }
        parts.sort_by_key(|&(negative, _)| negative);
        let signed = parts.iter().enumerate().map(|(index, (negative, text))| {
            let signs = if index == 0 { ["", "-"] } else { [" + ", " - "] };
            format!("{}{text}", signs[usize::from(*negative)])
        });
        Some(signed.collect())
    }
}

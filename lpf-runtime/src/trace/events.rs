//! Which events an operation raises.

/// What is counted. The reader knows each by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// Finite operands gave a result beyond the largest number.
    Overflow,
    /// A result that is not zero was rounded to zero.
    Underflow,
    /// A subnormal result that is no mere copy of an operand.
    Subnormal,
    /// Operands that are not NaN gave one, other than by overflow.
    NewNan,
    /// A sum equals one operand, although the other is not zero.
    LostOperand,
    /// An integer has no equal in the format, or a real none among the integers.
    UnfitInteger,
}

impl Event {
    pub(super) const ALL: [Self; 6] = [
        Self::Overflow,
        Self::Underflow,
        Self::Subnormal,
        Self::NewNan,
        Self::LostOperand,
        Self::UnfitInteger,
    ];
}

/// How a result depends on its operands. The module `lpf_trace` has the same numbers.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(i32)]
pub(crate) enum Rule {
    Other,
    Sum,
    Product,
    Quotient,
    /// It is zero or infinite only if the first operand is, as a power is.
    #[expect(dead_code, reason = "it comes from Fortran")]
    Growth,
    /// No operation, but the report of an integer that does not fit.
    Unfit,
}

/// Exponents that stand for all beyond real64, in which exact results are computed.
const ABOVE_REAL64: i32 = f64::MAX_EXP;
const BELOW_REAL64: i32 = f64::MIN_EXP - f64::MANTISSA_DIGITS as i32 - 1;

#[derive(Clone, Copy)]
pub(crate) struct Operation {
    pub rule: Rule,
    /// A lone operand stands twice, and a subtrahend is negated.
    pub operands: [f64; 2],
    pub exact: f64,
    pub rounded: f64,
}

impl Operation {
    pub fn conversion(exact: f64, rounded: f64) -> Self {
        Self {
            rule: Rule::Other,
            operands: [exact; 2],
            exact,
            rounded,
        }
    }

    /// Whether there is certainly no event.
    #[inline(always)]
    fn is_usual(&self, tiny: f64) -> bool {
        (tiny..f64::INFINITY).contains(&self.rounded.abs())
            && (self.rule != Rule::Sum || !self.operands.contains(&self.rounded))
    }

    /// Whether the true result is neither zero nor infinite, whatever real64 made of it.
    #[inline(always)]
    fn is_proper(&self) -> bool {
        let [x, y] = self.operands;
        match self.rule {
            Rule::Product | Rule::Quotient => is_proper(x) && is_proper(y),
            Rule::Growth => is_proper(x) && y.is_finite() && !self.exact.is_nan(),
            Rule::Sum => self.exact != 0.0 && x.is_finite() && y.is_finite(),
            Rule::Other | Rule::Unfit => is_proper(self.exact),
        }
    }

    /// The event in a format whose least normal number is `tiny`.
    #[inline(always)]
    pub fn event(&self, tiny: f64) -> Option<Event> {
        let ([x, y], rounded) = (self.operands, self.rounded);
        if self.rule == Rule::Unfit {
            Some(Event::UnfitInteger)
        } else if rounded == 0.0 {
            self.is_proper().then_some(Event::Underflow)
        } else if !rounded.is_finite() {
            if x.is_finite() && y.is_finite() && !self.exact.is_nan() {
                Some(Event::Overflow)
            } else {
                (rounded.is_nan() && !x.is_nan() && !y.is_nan()).then_some(Event::NewNan)
            }
        } else {
            let is_copy = match self.rule {
                Rule::Sum => x == 0.0 || y == 0.0,
                Rule::Product => x.abs() == 1.0 || y.abs() == 1.0,
                Rule::Quotient => y.abs() == 1.0,
                _ => false,
            };
            if is_copy {
                None
            } else if self.rule == Rule::Sum && (rounded == x || rounded == y) {
                Some(Event::LostOperand)
            } else {
                (rounded.abs() < tiny).then_some(Event::Subnormal)
            }
        }
    }

    /// `floor(log2(|result|))` before rounding.
    #[inline(always)]
    pub fn exponent(&self) -> Option<i32> {
        exponent(self.exact).or_else(|| {
            let bound = if self.exact == 0.0 {
                BELOW_REAL64
            } else {
                ABOVE_REAL64
            };
            self.is_proper().then_some(bound)
        })
    }
}

#[inline(always)]
fn is_proper(x: f64) -> bool {
    x != 0.0 && x.is_finite()
}

/// `floor(log2(|x|))`, unless `x` is zero, infinite or NaN.
#[inline(always)]
pub(super) fn exponent(x: f64) -> Option<i32> {
    let bits = x.abs().to_bits();
    match (bits >> 52) as i32 {
        biased @ 1..=2046 => Some(biased - 1023),
        0 => bits.checked_ilog2().map(|top| top as i32 - 1074),
        _ => None,
    }
}

/// 0 for a finite number, 1 for an infinite one and 2 for NaN.
pub(crate) fn gravity(x: f64) -> u8 {
    u8::from(!x.is_finite()) + u8::from(x.is_nan())
}

/// Some events of one kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Seen {
    /// How many.
    pub count: u64,
    /// The least and the greatest exponent of their results before rounding.
    pub exponents: Option<(i32, i32)>,
}

impl Seen {
    const NONE: Self = Self {
        count: 0,
        exponents: None,
    };

    pub(super) fn once(exponent: Option<i32>) -> Self {
        Self {
            count: 1,
            exponents: exponent.map(|exponent| (exponent, exponent)),
        }
    }

    /// Adds others to these.
    pub fn absorb(&mut self, other: Self) {
        self.count += other.count;
        self.exponents = match (self.exponents, other.exponents) {
            (Some(own), Some(other)) => Some((own.0.min(other.0), own.1.max(other.1))),
            (own, other) => own.or(other),
        };
    }
}

/// The operations and events of a call, or of a part of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tally {
    pub operations: u64,
    seen: [Seen; Event::ALL.len()],
}

impl Tally {
    pub const EMPTY: Self = Self {
        operations: 0,
        seen: [Seen::NONE; Event::ALL.len()],
    };

    #[inline(always)]
    pub fn count(&mut self, operation: Operation, tiny: f64) {
        self.operations += 1;
        if !operation.is_usual(tiny) {
            self.examine(&operation, tiny);
        }
    }

    #[inline(never)]
    pub(super) fn examine(&mut self, operation: &Operation, tiny: f64) {
        if let Some(event) = operation.event(tiny) {
            self.seen[event as usize].absorb(Seen::once(operation.exponent()));
        }
    }

    pub fn add(&mut self, event: Event, count: u64, exponents: Option<(i32, i32)>) {
        if count > 0 {
            self.seen[event as usize].absorb(Seen { count, exponents });
        }
    }

    /// Counts a sum in real32 whose steps were not watched, given its operands' worst [`gravity`].
    pub fn add_finished_sum(&mut self, sum: f64, worst: u8) {
        match gravity(sum) {
            own if own <= worst => (),
            1 => self.add(Event::Overflow, 1, Some((f32::MAX_EXP, f32::MAX_EXP))),
            _ => self.add(Event::NewNan, 1, None),
        }
    }

    pub fn has(&self, event: Event) -> bool {
        self.seen[event as usize].count > 0
    }

    pub fn absorb(&mut self, other: &Self) {
        self.operations += other.operations;
        for (event, seen) in other.events() {
            self.seen[event as usize].absorb(seen);
        }
    }

    pub(super) fn events(&self) -> impl Iterator<Item = (Event, Seen)> {
        let all = Event::ALL.into_iter().zip(&self.seen);
        all.filter(|(_, seen)| seen.count > 0)
            .map(|(event, seen)| (event, *seen))
    }
}

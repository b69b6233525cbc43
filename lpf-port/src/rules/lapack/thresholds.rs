//! Thresholds such as `SQRT(SAFMIN)/EPS`, which take a range far wider than the precision for
//! granted. They are reported in any code, and capped in LAPACK, where their purpose is known.

use lpf_runtime::Format;

use super::machine::Derived;
use super::{alternatives, argument_of};
use crate::diagnostic::code;
use crate::model::{Lane, Node, SymbolId, Type, Typed};
use crate::options::Thresholds;
use crate::rules::Rewriter;
use crate::syntax::{DataSet, Entity};

code! {
    /// Code derives a very small or very large number from machine constants, as in
    /// `sqrt(tiny(x))/epsilon(x)`. In the target format it is neither: that one is 8 in fp16.
    /// Tests against it then scale, flush or accept ordinary numbers, and the results can be
    /// wrong without any sign.
    MEANINGLESS_THRESHOLD = Warning("LPF171", "threshold has no meaning in the format"),
    help: "bound it with `min` or `max`; in LAPACK and BLAS, `--thresholds repair` does so"
}

code! {
    /// A threshold of LAPACK or BLAS has no meaning in the target format, so the port caps it. A
    /// bound of the range into which a matrix is scaled stays below 1, and a bound below which
    /// numbers are negligible becomes the smallest normal number. The original statement stays
    /// above the new one. Formats with the range of single precision keep the original's values.
    REPAIRED_THRESHOLD = Note("LPF172", "threshold repaired"),
    help: "`--thresholds keep` leaves it as it is"
}

/// The routines, by their endings, whose thresholds say what is negligible. In the others they
/// bound the range into which data are scaled.
const NEGLECTING: &[&str] = &[
    "bbcsd", "bdsqr", "gebal", "gejsv", "gesc2", "gesvj", "getc2", "gsvj0", "gsvj1", "hsein",
    "laexc", "lahqr", "laqr2", "laqr3", "laqr5", "laqtr", "laqz0", "laqz3", "larfgp", "larmm",
    "lasy2", "latbs", "latps", "latrs", "rfs", "tgevc", "tgex2", "tgsen", "tgsna", "trevc",
    "trevc3", "trsna", "trsyl",
];

/// The order at which a threshold that grows with the matrix must still be negligible.
const TYPICAL_ORDER: i64 = 100;

/// A value of the original counts as a threshold if it, or its reciprocal, is below this.
const SMALL: f64 = 1e-3;

/// Whether the range is too narrow to hold numbers that are negligible beside negligible ones.
fn is_narrow(format: &Format) -> bool {
    format.max_exponent() <= 16
}

impl Derived {
    /// The value in a lane, or its reciprocal if the original's is large, unless it is no threshold.
    fn smallness(&self, lane: usize) -> Option<f64> {
        match self.values[0].abs() {
            0.0 | f64::INFINITY => None,
            native if native < SMALL => Some(self.values[lane].abs()),
            native if native > 1.0 / SMALL => Some(1.0 / self.values[lane].abs()),
            _ => None,
        }
    }

    /// Whether "small" has met "big".
    fn has_crossed(&self, lane: usize) -> bool {
        self.origin.epsilon && self.smallness(lane).is_some_and(|x| x >= 1.0)
    }

    /// Whether a bound near underflow or overflow has come within the precision of 1.
    fn is_coarse(&self, lane: usize, format: &Format) -> bool {
        let is_within = |x: f64| x >= format.epsilon() || x.is_nan();
        self.origin.range && is_narrow(format) && self.smallness(lane).is_some_and(is_within)
    }
}

impl<'a> Rewriter<'_, 'a> {
    pub(super) fn check_assigned_threshold(&mut self, target: &Typed<'a>, value: &Typed<'a>) {
        if let Some(symbol) = target.whole_symbol().filter(|_| target.rank == 0) {
            self.check_threshold(symbol, value, true);
        }
    }

    pub fn check_initial_threshold(&mut self, entity: &Entity, value: &Typed<'a>) {
        let Some(symbol) = self.program.lookup(self.at.scope, &entity.name.text) else {
            return;
        };
        let is_scalar = self.program[symbol].rank == 0;
        if is_scalar && self.program.type_of(symbol) == Type::Ported && self.has_narrow_target() {
            self.check_threshold(symbol, value, false);
        }
    }

    fn check_threshold(&mut self, symbol: SymbolId, value: &Typed<'a>, is_executed: bool) {
        let routine = self.lapack_routine();
        let mut derived = self.derive(value, 1);
        for part in alternatives(value) {
            let caps = routine
                .filter(|_| is_executed)
                .and_then(|routine| self.caps(routine, part));
            if let Some((original, caps)) = caps {
                let settled = self.repair(part, original, &caps);
                derived = derived
                    .filter(|_| part.span() == value.span())
                    .and(Some(settled));
            }
        }
        let Some(mut derived) = derived else {
            self.lapack.derived.remove(&symbol);
            return;
        };
        derived.origin.reported |= self.warn_if_lost(value, &derived);
        self.lapack.derived.insert(symbol, derived);
    }

    /// Checks the thresholds that are written out in a comparison.
    pub(super) fn check_compared_thresholds(&mut self, comparison: &Typed<'a>) {
        for side in comparison.children() {
            if let (Node::Binary(..) | Node::Intrinsic { .. }, Type::Ported) = (&side.node, side.ty)
                && let Some(derived) = self.derive(side, 1)
            {
                self.warn_if_lost(side, &derived);
            }
        }
    }

    fn warn_if_lost(&mut self, value: &Typed<'a>, derived: &Derived) -> bool {
        let is_lapack = self.lapack_routine().is_some();
        let is_lost = |lane, format: &Format| {
            // LAPACK's bounds of the range that get no cap only make it scale sooner.
            if is_lapack {
                return !derived.origin.range && derived.has_crossed(lane);
            }
            derived.has_crossed(lane) || derived.origin.epsilon && derived.is_coarse(lane, format)
        };
        let lost = self.listed(&derived.values, is_lost);
        let lost = lost.filter(|_| !derived.origin.reported);
        lost.inspect(|values| self.warn(value, derived, values))
            .is_some()
    }

    /// The threshold, and for each lane the cap that it needs there, if it needs any.
    fn caps(&self, routine: &str, value: &Typed<'a>) -> Option<(Derived, Vec<Option<f64>>)> {
        let is_floor = NEGLECTING.iter().any(|ending| routine.ends_with(ending))
            && !value.any(&|part| argument_of(part, &["sqrt"]).is_some());
        let derived = self.derive(value, if is_floor { TYPICAL_ORDER } else { 1 })?;
        let origin = derived.origin;
        let is_copy = matches!(value.node, Node::Designator { .. });
        if is_copy || origin.reported {
            return None;
        }
        let cap = |(index, lane): (usize, Lane)| {
            // xLADIV multiplies small operands by 2/EPS**2, for which any large power of 2 serves.
            if derived.values[0] >= 1.0 {
                let is_lost = routine == "ladiv" && !derived.values[index].is_finite();
                return is_lost.then_some(2f64.powi(lane.format?.max_exponent() / 2));
            }
            let format = lane
                .format
                .filter(|format| derived.is_coarse(index, format))?;
            if is_floor {
                return (origin.epsilon || origin.size).then(|| format.tiny());
            }
            // These two square their data, and neglect squares below the smallest normal number.
            // So they scale to just below their upper bound, which is a third of SQRT(SAFMAX).
            let cap = match routine {
                "steqr" | "sterf" => format.tiny().sqrt().recip() / 4.0,
                _ => 0.5,
            };
            (derived.has_crossed(index) && derived.values[index] > cap).then_some(cap)
        };
        let caps: Vec<_> = self.program.lanes().enumerate().map(cap).collect();
        caps.iter().any(Option::is_some).then_some((derived, caps))
    }

    /// Caps a threshold, or only warns about it, and gives what it is from here on.
    fn repair(&mut self, value: &Typed<'a>, mut derived: Derived, caps: &[Option<f64>]) -> Derived {
        let is_capped = |lane: usize, _: &Format| caps[lane].is_some();
        let before = self.listed(&derived.values, is_capped).unwrap_or_default();
        if self.program.options.thresholds == Thresholds::Keep {
            self.warn(value, &derived, &before);
            derived.origin.reported = true;
            return derived;
        }
        let subject = self.subject(value, &derived);
        for (value, cap) in derived.values.iter_mut().zip(caps) {
            *value = cap.unwrap_or(*value);
        }
        let after = self.listed(&derived.values, is_capped).unwrap_or_default();
        let message = format!("{subject} would be {before}; it is capped at {after}");
        self.report(&REPAIRED_THRESHOLD, value.span(), message);

        // Where no cap is needed, a bound that the value stays below takes its place.
        let from = self.program.options.from;
        let literals: Vec<_> = (caps.iter().zip(&derived.values).skip(1))
            .map(|(cap, value)| self.cased(&from.literal(cap.unwrap_or(value.max(1.0)))))
            .collect();
        let cap = self.select(literals.iter().map(String::as_str).collect());
        let (min, ty) = (self.import_function("min"), self.type_name());
        self.quote_statement();
        self.wrap(value.span(), format!("{min}( "), format!(", {ty}({cap}) )"));
        (derived.origin.epsilon, derived.origin.size) = (false, false);
        derived
    }

    fn warn(&mut self, value: &Typed<'a>, derived: &Derived, values: &str) {
        let message = format!(
            "{} is {} in the original, but {values}",
            self.subject(value, derived),
            number(derived.values[0])
        );
        self.report(&MEANINGLESS_THRESHOLD, value.span(), message);
    }

    fn subject(&self, value: &Typed<'a>, derived: &Derived) -> String {
        let words: Vec<_> = self.text(value.span()).split_whitespace().collect();
        let order = match self.lapack_routine() {
            _ if !derived.origin.size => String::new(),
            Some(_) => format!(", at order {TYPICAL_ORDER},"),
            None => ", at order 1,".into(),
        };
        format!("`{}`{order}", words.join(" "))
    }

    /// The values in the chosen lanes, as in "8 in fp16, 1 in fp8_e4m3".
    fn listed(&self, values: &[f64], is_chosen: impl Fn(usize, &Format) -> bool) -> Option<String> {
        let entry = |(index, lane): (usize, Lane)| {
            let format = lane.format.filter(|format| is_chosen(index, format))?;
            Some(format!("{} in {}", number(values[index]), format.name))
        };
        let entries = self.program.lanes().enumerate().filter_map(entry);
        entries.reduce(|all, entry| format!("{all}, {entry}"))
    }

    /// xROTMG keeps its weights between RGAMSQ and GAMSQ, which is 2**24. Ports the DATA of the
    /// three constants if that overflows, and says whether it did.
    pub fn repair_rotation_scales(&mut self, set: &'a DataSet) -> bool {
        let program = self.program;
        let names: Vec<_> = set
            .objects
            .iter()
            .map(|object| self.text(object.span))
            .collect();
        let is_theirs = self
            .outermost_name()
            .strip_prefix(program.options.from.prefix())
            == Some("rotmg")
            && names.join(" ").eq_ignore_ascii_case("gam gamsq rgamsq")
            && self.typed(&set.objects[0]).ty == Type::Ported
            && set.values.len() == 3;
        // GAM**4 is the size of the format's range above 1.
        let scale = |lane: Lane| {
            let format = lane.format.filter(|format| is_narrow(format))?;
            Some(2f64.powi(format.max_exponent() / 4))
        };
        let scales: Vec<_> = program
            .lanes()
            .map(|lane| scale(lane).unwrap_or(0.0))
            .collect();
        let Some(listed) = self
            .listed(&scales, |lane, _| scales[lane] > 0.0)
            .filter(|_| is_theirs && program.options.thresholds == Thresholds::Repair)
        else {
            return false;
        };
        let mut replacements = Vec::new();
        for (value, power) in set.values.iter().zip([1, 2, -2]) {
            let value = self.typed(&value.value);
            let in_lane = |lane: Lane| match scale(lane) {
                Some(scale) => Some(scale.powi(power)),
                None => program.evaluate(&value, lane)?.real(),
            };
            let Some(reals) = program
                .target_lanes()
                .map(in_lane)
                .collect::<Option<Vec<_>>>()
            else {
                return false;
            };
            replacements.push((value.span(), reals));
        }
        let message = format!("GAMSQ would overflow; GAM becomes {listed}");
        self.report(&REPAIRED_THRESHOLD, replacements[1].0, message);
        self.quote_statement();
        for (span, reals) in replacements {
            let text = self.bits_by_lane(&reals);
            self.replace(span, text);
        }
        true
    }
}

/// A number in a few digits.
fn number(value: f64) -> String {
    match value.abs() {
        magnitude if !magnitude.is_finite() => "out of range".into(),
        0.0 | 0.01..1e5 => ((value * 1e4).round() / 1e4).to_string(),
        _ => format!("{value:.1e}"),
    }
}

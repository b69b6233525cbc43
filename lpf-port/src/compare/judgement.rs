//! Whether a format serves, and which events are to blame if it does not.

use std::cmp::Reverse;

use lpf_runtime::Format;

use super::evidence::{Event, Site, Trace};
use super::report::{Ending, Fault, Row, Run, Verdict};

/// Without a tolerance, so many `epsilon` of error are what a format must be forgiven.
const FORGIVEN_EPSILONS: f64 = 8.0;

/// But never more than this, which leaves half a digit.
const LARGEST_FORGIVEN: f64 = 0.3;

const MOST_FAULTS: usize = 4;

pub fn verdict(
    row: &Row,
    format: &Format,
    original: &Run,
    wrapper: Option<&Trace>,
    tolerance: Option<f64>,
) -> Verdict {
    let agreement = &row.agreement;
    let error = agreement.worst.as_ref().map_or(0.0, |worst| worst.error);
    let allowed = tolerance.unwrap_or((FORGIVEN_EPSILONS * format.epsilon()).min(LARGEST_FORGIVEN));
    // With no numbers to go by, an overflow cannot be shown to be harmless.
    let is_fatal = |site: &&Site| matches!(site.event, Event::Overflow | Event::NewNan);
    let is_unproven = agreement.compared == 0 && own_sites(row, wrapper).iter().any(is_fatal);
    let has_ended =
        matches!(row.run.ending, Ending::Exited(_)) && row.run.ending == original.ending;
    if !has_ended || agreement.lacks_output || error.is_infinite() || is_unproven {
        Verdict::Breaks
    } else if error > allowed || agreement.has_other_words {
        Verdict::Inaccurate
    } else {
        Verdict::Survives
    }
}

/// The sites that are due to the format: the original, as its wrapper shows it, has far fewer there.
fn own_sites<'r>(row: &'r Row, wrapper: Option<&Trace>) -> Vec<&'r Site> {
    let is_inherent = |site: &Site| {
        let mut theirs = wrapper.into_iter().flat_map(|trace| &trace.sites);
        theirs.any(|it| {
            (it.event, &it.place, &it.within) == (site.event, &site.place, &site.within)
                && it.count > site.count - site.count / 10 - 1
        })
    };
    let sites = row.trace.iter().flat_map(|trace| &trace.sites);
    sites
        .filter(|site| site.count > 0 && !is_inherent(site))
        .collect()
}

/// The sites that can explain why a row does not survive, the likeliest first.
pub fn causes<'r>(row: &'r Row, format: &Format, wrapper: Option<&Trace>) -> Vec<&'r Site> {
    if row.verdict == Verdict::Survives {
        return Vec::new();
    }
    let sites = own_sites(row, wrapper);
    let of = |event: Event| {
        sites
            .iter()
            .copied()
            .filter(move |site| site.event == event)
    };
    let first = |event| of(event).min_by_key(|site| site.order);
    let most = |event| of(event).max_by_key(|site| (site.count, Reverse(site.order)));
    let mut causes = Vec::new();
    // An infinity or a NaN spreads, so only the first is a cause. One that a division by zero made
    // has a cause in turn.
    let fatal = [first(Event::Overflow), first(Event::NewNan)]
        .into_iter()
        .flatten()
        .min_by_key(|site| site.order);
    if let Some(fatal) = fatal {
        let is_of_zero = fatal.event == Event::NewNan || fatal.exponents.is_none();
        let vanished = of(Event::Underflow)
            .chain(of(Event::LostOperand))
            .filter(|site| is_of_zero && site.order < fatal.order);
        causes.extend(vanished.max_by_key(|site| (site.event == Event::Underflow, site.order)));
        causes.push(fatal);
    }
    // Each lost operand is below half an `epsilon` of its sum, so a few cannot add up to much.
    let error = row
        .agreement
        .worst
        .as_ref()
        .map_or(0.0, |worst| worst.error)
        .min(1.0);
    let can_explain = |site: &&Site| {
        site.count as f64 * format.epsilon() >= error / 2.0 || row.run.ending == Ending::TimedOut
    };
    let mut stalls: Vec<_> = of(Event::LostOperand).filter(can_explain).collect();
    stalls.sort_by_key(|site| Reverse(site.count));
    let longest = stalls.first().map_or(0, |site| site.count);
    stalls.retain(|site| site.count >= longest / 4);
    let mut quiet: Vec<_> = most(Event::Underflow).into_iter().chain(stalls).collect();
    // A result that vanishes loses all its digits, and so weighs more.
    quiet.sort_by_key(|site| {
        Reverse(
            site.count
                .saturating_mul(if site.event == Event::Underflow { 4 } else { 1 }),
        )
    });
    quiet.retain(|site| {
        fatal.is_none_or(|fatal| {
            error < 1.0
                || row.verdict != Verdict::Breaks
                || site.order < fatal.order && site.count > 16
        })
    });
    for site in quiet {
        if !causes.iter().any(|known| std::ptr::eq(*known, site)) {
            causes.push(site);
        }
    }
    if causes.is_empty() {
        causes.extend(
            [
                most(Event::Subnormal),
                first(Event::UnfitInteger),
                most(Event::LostOperand),
            ]
            .into_iter()
            .flatten(),
        );
    }
    causes.truncate(MOST_FAULTS);
    causes
}

pub fn fault(site: &Site, format: &Format) -> Fault {
    let name = format.name;
    let some = |one: &str, many: &str| match site.count {
        1 => format!("1 {one}"),
        count => format!("{count} {many}"),
    };
    let (results, (least, greatest)) = (
        some("result", "results"),
        site.exponents.unwrap_or_default(),
    );
    let text = match site.event {
        Event::Overflow if site.exponents.is_none() => {
            format!("{results} came of a division by zero or a pole")
        }
        Event::Overflow => format!(
            "{results} of up to 2^{} passed {:.3e}, the largest number of {name}",
            greatest + 1,
            format.huge()
        ),
        Event::Underflow => format!("{results} of down to 2^{least} became zero in {name}"),
        Event::Subnormal => format!(
            "{results} fell below {:.3e}, where {name} has fewer digits",
            format.tiny()
        ),
        Event::NewNan => format!("{} gave NaN", some("operation", "operations")),
        Event::LostOperand => format!(
            "{} lost an operand entirely, as {name} has only {} bits",
            some("addition", "additions"),
            format.digits()
        ),
        Event::UnfitInteger => format!(
            "{} did not fit; {name} has all of them only up to {}",
            some("integer", "integers"),
            1u64 << format.digits()
        ),
    };
    Fault {
        event: site.event,
        place: site.place.clone(),
        within: site.within.clone(),
        count: site.count,
        text: text + ".",
    }
}

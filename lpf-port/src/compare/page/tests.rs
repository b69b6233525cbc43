//! Reports that are hard to come by with real runs.

use std::collections::BTreeMap;

use regex::Regex;

use super::render;
use crate::compare::evidence::{Event, Place, Site, Trace};
use crate::compare::report::{
    Advice, Agreement, Check, Difference, Ending, Fault, Finding, Output, Remedy, Report, Row, Run,
    Verdict,
};

const HOSTILE: &str = "</pre><script>\"'&";

fn run() -> Run {
    Run {
        ending: Ending::Exited(0),
        seconds: 0.5,
        outputs: Vec::new(),
        messages: String::new(),
    }
}

fn row(format: &'static str) -> Row {
    Row {
        format,
        run: run(),
        agreement: Agreement::default(),
        trace: None,
        verdict: Verdict::Survives,
        faults: Vec::new(),
        advice: Vec::new(),
    }
}

fn report() -> Report {
    Report {
        original: run(),
        wrapper: row("fp32"),
        check: Check {
            finding: Finding::Same,
            text: String::new(),
            difference: None,
        },
        formats: ["fp16", "bf16", "fp8_e4m3", "fp8_e5m2"].map(row).into(),
        notes: Vec::new(),
        files: Vec::new(),
        tolerance: None,
        sources: BTreeMap::new(),
    }
}

fn site(file: &str, line: usize, count: u64) -> Site {
    Site {
        event: Event::Overflow,
        place: Some(Place {
            file: file.into(),
            line,
        }),
        callers: Vec::new(),
        within: None,
        count,
        order: 0,
        exponents: None,
    }
}

fn fault(site: &Site, text: &str) -> Fault {
    Fault {
        event: site.event,
        place: site.place.clone(),
        within: site.within.clone(),
        count: site.count,
        text: text.into(),
    }
}

fn trace(sites: Vec<Site>, histogram: impl IntoIterator<Item = (i32, u64)>) -> Option<Trace> {
    Some(Trace {
        sites,
        histogram: histogram.into_iter().collect(),
        ..Trace::default()
    })
}

/// The page, whose links must all lead somewhere.
fn page(report: &Report) -> String {
    let page = render(report).unwrap_or_else(|error| panic!("{error:#}"));
    for link in Regex::new("href=\"(.*?)\"").unwrap().captures_iter(&page) {
        let id = format!(" id=\"{}\"", link[1].strip_prefix('#').unwrap());
        assert_eq!(page.matches(&id).count(), 1, "{id}");
    }
    page
}

#[test]
fn runs_without_traces_or_numbers_say_so() {
    let mut report = report();
    for (row, ending) in [(0, Ending::Signalled(11)), (2, Ending::NotBuilt)] {
        report.formats[row].run.ending = ending;
        report.formats[row].verdict = Verdict::Breaks;
    }
    let page = page(&report);
    for expected in [
        "Survives in bf16 and fp8_e5m2. Breaks in fp16 and fp8_e4m3.",
        "crashed with SIGSEGV",
        "could not be built",
        "no numbers to compare",
        "the range is unknown",
        "No run was traced.",
    ] {
        assert!(page.contains(expected), "{expected}");
    }
}

#[test]
fn every_text_of_a_report_is_escaped() {
    let hostile = || HOSTILE.to_owned();
    let difference = Some(Difference {
        output: hostile(),
        line: 1,
        expected: hostile(),
        actual: hostile(),
        expected_line: hostile(),
        actual_line: hostile(),
        error: f64::INFINITY,
    });
    let mut site = site(HOSTILE, 1, 1);
    site.within = Some(hostile());
    site.callers.extend(site.place.clone());
    let unplaced = Site {
        place: None,
        ..site.clone()
    };
    let mut report = report();
    report.sources.insert(HOSTILE.into(), vec![hostile()]);
    report.files.push(HOSTILE.into());
    report.notes.push(hostile());
    report.check = Check {
        finding: Finding::PortDiffers,
        text: hostile(),
        difference: difference.clone(),
    };
    let row = &mut report.formats[0];
    row.run.messages = format!("\0\u{202e}{HOSTILE}");
    row.run.outputs.push(Output {
        name: hostile(),
        text: Some(hostile()),
    });
    row.agreement.worst = difference.clone();
    row.agreement.first_mismatch = difference;
    row.faults = vec![fault(&site, HOSTILE), fault(&unplaced, HOSTILE)];
    row.trace = trace(vec![site, unplaced], []);
    row.advice.push(Advice {
        remedy: Remedy::OtherFormat,
        text: format!("{HOSTILE} `{HOSTILE}`"),
        tried_digits: Some(2.0),
    });
    let page = page(&report);
    assert!(page.contains("␀\u{fffd}&lt;"));
    assert!(page.matches("&lt;script&gt;&quot;").count() > 20);
    assert!(!page.contains("<script") && !page.contains("&amp;lt;"));
}

#[test]
fn a_huge_report_gives_a_small_page_that_has_its_fault() {
    let mut report = report();
    let mut sites = Vec::new();
    for file in (0..200).map(|number| format!("lapack/s{number}.f")) {
        sites.extend((1..=50).map(|line| site(&file, 10 * line, 1000 + line as u64)));
        let lines = (1..=500).map(|line| format!("      X = {line}"));
        report.sources.insert(file.into(), lines.collect());
    }
    sites.push(site("lapack/s77.f", 123, 1));
    let row = &mut report.formats[0];
    row.faults.push(fault(&sites[10_000], ""));
    row.trace = trace(sites, []);
    row.run.outputs.push(Output {
        name: "stdout".into(),
        text: Some("x".repeat(100_000) + &"\nmore".repeat(100_000) + "\nthe end"),
    });
    report.wrapper.trace = trace(
        Vec::new(),
        (-1074..1024).map(|exponent| (exponent, 1 << 30)),
    );
    let page = page(&report);
    assert!(page.len() < 150_000, "{}", page.len());
    assert!(page.contains("<div class=\"line at-fault\" id=\"file1-123\">"));
    assert!(page.contains("[… 99,882 lines left out …]") && page.contains("the end"));
    assert!(page.contains("9,941 more lines"));
    assert_eq!(page.matches("<rect class=\"bar\"").count(), 70);
}

#[test]
fn results_are_shared_out_at_the_ends_of_a_format() {
    // fp16 has subnormal numbers from 2^-24, normal ones from 2^-14, and none from 2^16.
    let counts = [
        (-26, 10),
        (-25, 5),
        (-15, 15),
        (-14, 12),
        (15, 18),
        (16, 40),
    ];
    let mut report = report();
    report.wrapper.trace = trace(Vec::new(), counts);
    report.formats.truncate(1);
    let page = page(&report);
    for expected in ["10% zero", "20% subnormal", "30% normal", "40% overflow"] {
        assert!(page.contains(expected), "{expected}");
    }
}

//! The page of a real comparison, as Chromium lays it out.

use std::fs;
use std::path::Path;
use std::process::Command;

use lpf_tests::{lpf_port, stdout_of};
use serde_json::{Value, json};

const FILE: &str = "<img src=x onerror=f()>.f90";
const FAULTY_LINE: &str = "  area = side*side  ! </code></div><script>f()</script> &lt;";
const OUTPUT: &str = "</samp></pre><script>f()</script><!-- &amp;";

/// The square of 300 is exact in single precision, lies between 2^16 and 2^17, and overflows fp16.
fn program() -> String {
    format!(
        "program square
  real :: side, area
  side = 300 + command_argument_count()
{FAULTY_LINE}
  print '(a)', '{OUTPUT}'
  print '(f8.1)', area
end program square
"
    )
}

/// What `probe.html` finds in the folder's `report.html`.
fn probe(folder: &Path) -> Value {
    let probe = folder.join("probe.html");
    fs::write(&probe, include_str!("probe.html")).unwrap();
    let mut chromium = Command::new("chromium");
    chromium
        // Chromium's sandbox does not start as root, which containers run tests as.
        .args(["--headless", "--no-sandbox", "--disable-gpu"])
        .args(["--disable-background-networking", "--no-proxy-server"])
        .arg("--host-resolver-rules=MAP * ~NOTFOUND")
        .args(["--allow-file-access-from-files", "--dump-dom"])
        .arg(format!("--user-data-dir={}/profile", folder.display()))
        .arg(probe);
    let dump = stdout_of(&mut chromium);
    let findings = dump.split_once("<html>").map(|(_, rest)| rest);
    let findings = findings.and_then(|rest| rest.trim_end().strip_suffix("</html>"));
    let findings = findings.and_then(|text| serde_json::from_str(text).ok());
    findings.unwrap_or_else(|| panic!("the probe failed:\n{dump}"))
}

#[test]
fn the_page_shows_a_fault_and_keeps_hostile_text_as_text() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(FILE), program()).unwrap();
    let mut compare = lpf_port();
    compare.current_dir(&folder).args(["compare", FILE]);
    stdout_of(compare.args(["--to", "fp16,bf16", "--html", "report.html"]));
    let page = probe(folder.path());
    println!("{page:#}");
    let has = |text: &Value, part: &str| text.as_str().unwrap().contains(part);

    assert!(has(&page["check"], "The port is faithful."));
    let [fp16, bf16] = page["rows"].as_array().unwrap().as_slice() else {
        panic!("not two rows");
    };
    assert_eq!(fp16["cells"][0], "fp16");
    assert_eq!(fp16["cells"][1], "✕ breaks");
    assert!(has(&fp16["cells"][3], "stdout, line 2"));
    assert_eq!(fp16["filled"], 0);
    // bf16 rounds 90000 to 176*512. That is an error of 1.2e-3, or 2.9 digits; 8 bits are 2.4.
    assert_eq!(bf16["cells"][1], "✓ survives");
    assert!(has(&bf16["cells"][2], "2.9 of 2.4"));
    assert!(has(&bf16["cells"][3], "1.2e-3") && has(&bf16["cells"][3], "90112.0 for 90000.0"));
    assert!((bf16["filled"].as_f64().unwrap() - 2.9 / 2.4).abs() < 0.02);

    let (highest, others) = page["bars"].as_array().unwrap().split_last().unwrap();
    assert_eq!(highest["title"], "2^16 to 2^17: 1");
    assert_eq!(highest["overflows"], json!(["fp16"]));
    assert!(highest["height"].as_f64().unwrap() > 2.0);
    assert!(others.iter().all(|bar| bar["overflows"] == json!([])));

    let fault = &page["faults"][0];
    assert_eq!(fault["number"], 4);
    assert_eq!(fault["source"], FAULTY_LINE);
    assert!(has(&fault["notes"], "Fault: overflow fp16 ×1"));

    assert_eq!(page["files"], json!([FILE]));
    assert_eq!(page["output"], format!("{OUTPUT}\n 90000.0"));
    for none in ["brokenLinks", "activeElements", "overhang"] {
        assert_eq!(page[none], 0, "{none}");
    }
    assert_eq!(page["runsScripts"], false);
}

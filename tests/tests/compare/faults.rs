//! Planted faults are found on their lines, and the advice repairs them.

use std::f64::consts::PI;
use std::fs;
use std::process::Command;

use lpf_tests::{lpf_port, repository, stdout_of};
use serde_json::Value;

/// A program of `corpus/faults/` in one format.
struct Sample {
    file: &'static str,
    format: &'static str,
}

impl Sample {
    fn command(&self, name: &str) -> Command {
        let mut command = lpf_port();
        command
            .current_dir(repository().join("corpus/faults"))
            .env_remove("LPF_ACCUMULATE")
            .args([name, self.file, "--to", self.format])
            .args(["--fflags", "-O0 -fno-lto"]);
        command
    }

    fn rows(&self) -> Vec<Value> {
        let json = stdout_of(self.command("compare").args(["--format", "json"]));
        println!("{json}");
        let report: Value = serde_json::from_str(&json).unwrap();
        assert_eq!(report["check"]["finding"], "same");
        report["formats"].as_array().unwrap().clone()
    }

    /// The one row, whose first fault must be this event on the line that the sample marks.
    fn row_with_fault(&self, event: &str) -> Value {
        let source = fs::read_to_string(repository().join("corpus/faults").join(self.file));
        let source = source.unwrap();
        let marked = source.lines().position(|line| line.ends_with("! fault"));
        let row = self.rows().remove(0);
        let fault = &row["faults"][0];
        assert_ne!(row["verdict"], "survives");
        assert_eq!(fault["event"], event);
        assert_eq!(fault["place"]["file"], self.file);
        assert_eq!(fault["place"]["line"], marked.unwrap() + 1);
        row
    }

    /// The relative error of what the port prints with the advice followed.
    fn error_with(&self, advice: &Value, exact: f64) -> f64 {
        let mut run = self.command("run");
        match advice["remedy"].as_str().unwrap() {
            "scale" => run.args(["--", &advice["exponent"].to_string()]),
            "wide_accumulation" => run.env("LPF_ACCUMULATE", "wide"),
            "keep" => {
                let patterns = advice["patterns"].as_array().unwrap().iter();
                run.args(patterns.flat_map(|pattern| ["--keep", pattern.as_str().unwrap()]))
            }
            other => panic!("nothing to follow: {other}"),
        };
        let output = stdout_of(&mut run);
        let mut words = output.split_whitespace();
        let result: f64 = words.find_map(|word| word.parse().ok()).unwrap();
        (result / exact - 1.0).abs()
    }
}

fn weighted_mean(weights: &[f64], values: &[f64]) -> f64 {
    let products = weights.iter().zip(values).map(|(weight, x)| weight * x);
    products.sum::<f64>() / weights.iter().sum::<f64>()
}

#[test]
fn an_overflow_in_fp16_is_repaired_by_a_scale_factor() {
    let sample = Sample {
        file: "overflow.f90",
        format: "fp16",
    };
    let row = sample.row_with_fault("overflow");
    assert_eq!(row["verdict"], "breaks");
    assert_eq!(row["advice"][0]["remedy"], "scale");
    let centre = weighted_mean(
        &[1200.0, 3400.0, 2750.0, 900.0, 4100.0],
        &[4.5, 12.0, 21.5, 30.0, 38.5],
    );
    for advice in row["advice"].as_array().unwrap() {
        assert!(sample.error_with(advice, centre) < 2e-3, "{advice}");
    }
}

#[test]
fn an_underflow_in_e4m3_is_repaired_by_a_scale_factor() {
    let sample = Sample {
        file: "underflow.f90",
        format: "fp8_e4m3",
    };
    let row = sample.row_with_fault("underflow");
    assert_eq!(row["agreement"]["worst"]["actual"], "0.00000");
    assert_eq!(row["advice"][0]["remedy"], "scale");
    let mixture = weighted_mean(&[0.020, 0.016, 0.024, 0.018], &[0.035, 0.050, 0.022, 0.040]);
    assert!(sample.error_with(&row["advice"][0], mixture) < 0.125);
}

#[test]
fn a_stalled_sum_in_bf16_is_repaired_by_keeping_it() {
    let sample = Sample {
        file: "stalled_sum.f90",
        format: "bf16",
    };
    let row = sample.row_with_fault("lost_operand");
    let advice = &row["advice"][0];
    let [pattern] = advice["patterns"].as_array().unwrap().as_slice() else {
        panic!("more than the sum is kept: {advice}");
    };
    assert!(pattern.as_str().unwrap().ends_with("total"));
    assert!(sample.error_with(advice, PI) < 8e-3);
}

#[test]
fn a_stalled_dot_product_is_repaired_by_wide_accumulation() {
    let sample = Sample {
        file: "stalled_dot.f90",
        format: "bf16",
    };
    let row = sample.row_with_fault("lost_operand");
    assert_eq!(row["faults"][0]["within"], "dot");
    assert_eq!(row["advice"][0]["remedy"], "wide_accumulation");
    assert!(sample.error_with(&row["advice"][0], 0.5) < 8e-3);
}

#[test]
fn harmless_events_are_no_faults() {
    let sample = Sample {
        file: "harmless.f90",
        format: "fp16,bf16,fp8_e4m3,fp8_e5m2",
    };
    let rows = sample.rows();
    assert_eq!(rows.len(), 4);
    for row in rows {
        let sites = row["trace"]["sites"].as_array().unwrap();
        assert!(sites.iter().any(|site| site["event"] == "lost_operand"));
        assert_eq!(row["verdict"], "survives");
        assert_eq!(row["faults"], Value::Array(Vec::new()));
        assert_eq!(row["advice"], Value::Array(Vec::new()));
    }
}

//! `lpf-port explain`.

use super::{Failure, Result, terminal};

#[derive(clap::Args)]
pub struct Arguments {
    /// The code in a diagnostic's brackets
    code: Option<String>,
}

pub fn execute(arguments: Arguments) -> Result<()> {
    let Some(code) = arguments.code else {
        let lines = lpf_port::codes()
            .into_iter()
            .map(|code| format!("{}  {}\n", code.id, code.title));
        return terminal::output(lines.collect::<String>());
    };
    let unknown =
        || format!("no diagnostic has the code `{code}`\nhelp: `lpf-port explain` lists the codes");
    let text = lpf_port::explain(&code).ok_or_else(|| Failure::Usage(unknown()))?;
    terminal::output(format!("{}\n", text.trim_end()))
}

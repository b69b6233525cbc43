//! `lpf-port manual`: one page for all commands, where clap_mangen would write one for each.

use std::io;

use clap::Command;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use super::{Failure, Result, terminal};

const DESCRIPTION: &str = r".SH DESCRIPTION
\fBlpf\-port\fR rewrites single\-precision Fortran to use a low\-precision derived type, and
supplies a runtime for that type. A port computes what the source would compute if the compiler
had the kind, rounding once in every operation. What cannot be ported gets a diagnostic.
.PP
Compiling a port needs gfortran or flang. Each command prints its options with \fB\-\-help\fR,
and \fBlpf\-port \-\-version\fR prints the version.
";

const CLOSING: &str = r#".SH "EXIT STATUS"
.TP
0
Done, perhaps with warnings.
.TP
1
The source has errors, the compiler refused the port, \fB\-\-check\fR found changes, or a
comparison failed.
.TP
2
Bad usage, a file that cannot be read or written, no usable compiler, or an internal fault.
.PP
Once \fBrun\fR has started the program, the exit status is the program's.
.SH ENVIRONMENT
.TP
.B FC
The Fortran compiler, unless \fB\-\-fc\fR names one.
.TP
.B AR
The archiver, \fBar\fR by default.
.TP
.B LPF_CACHE_DIR
Where the compiled runtime is kept, instead of \fI$XDG_CACHE_HOME/lpf\-port\fR or
\fI~/.cache/lpf\-port\fR.
.SH FILES
.TP
.I lpf.toml
Options for the inputs beside or below it. Flags take precedence.
"#;

pub fn execute(program: Command) -> Result<()> {
    terminal::output(page(program).map_err(Failure::Output)?)
}

fn page(program: Command) -> io::Result<String> {
    let mut program = program
        .disable_help_flag(true)
        .disable_help_subcommand(true);
    program.build();
    let commands = leaves(&program);
    let usages: Vec<_> = commands.iter().map(|command| usage(command)).collect();
    let whole = Man::new(program.clone().override_usage(usages.join("\n")))
        .title(program.get_name().to_uppercase())
        // An empty date would not be written, and the source would take its place.
        .date(" ")
        .manual("User Commands");
    let mut page = rendered(&whole, Man::render_title)?;
    page += ".nh\n.ad l\n.SH NAME\n";
    page += &body(&whole, Man::render_name_section)?;
    page += ".SH SYNOPSIS\n";
    page += &body(&whole, Man::render_synopsis_section)?;
    page += DESCRIPTION;
    page += ".SH COMMANDS\n";
    for command in commands {
        let about = command.get_about().unwrap_or_default().to_string();
        page += &Roff::new()
            .control("SS", command.get_bin_name())
            .text([roman(about)])
            .to_roff();
        page += &body(&Man::new(command.clone()), Man::render_options_section)?;
    }
    Ok(page + CLOSING)
}

/// The commands that do something themselves, such as `runtime flags`.
fn leaves(command: &Command) -> Vec<&Command> {
    if command.has_subcommands() {
        let shown = command.get_subcommands().filter(|it| !it.is_hide_set());
        shown.flat_map(leaves).collect()
    } else {
        vec![command]
    }
}

fn usage(command: &Command) -> String {
    let usage = command.clone().render_usage().to_string();
    usage.trim_start_matches("Usage: ").to_owned()
}

type Section = fn(&Man, &mut dyn io::Write) -> io::Result<()>;

fn rendered(man: &Man, section: Section) -> io::Result<String> {
    let mut text = Vec::new();
    section(man, &mut text)?;
    Ok(String::from_utf8_lossy(&text).into_owned())
}

/// A section without its heading, and without the preamble that the title has too.
fn body(man: &Man, section: Section) -> io::Result<String> {
    let text = rendered(man, section)?;
    let lines = text.split_inclusive('\n');
    let from_heading = lines.skip_while(|line| !line.starts_with(".SH"));
    Ok(from_heading.skip(1).collect())
}

//! `lpf-port completions`.

use clap::builder::PossibleValuesParser;
use clap::{Arg, Command, ValueHint};
use clap_complete::Shell;
use lpf_runtime::FORMATS;

use super::{Result, terminal};

#[derive(clap::Args)]
pub struct Arguments {
    /// The shell that will read the script
    shell: Shell,
}

pub fn execute(Arguments { shell }: Arguments, program: Command) -> Result<()> {
    let name = program.get_name().to_owned();
    // clap_complete's bash script spells a hyphen in the name in two ways, and then finds no
    // subcommand.
    let alias = match shell {
        Shell::Bash => name.replace('-', "_"),
        _ => name.clone(),
    };
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut with_choices(program), &alias, &mut script);
    let script = String::from_utf8_lossy(&script);
    terminal::output(script.replace(&format!(" {alias}\n"), &format!(" {name}\n")))
}

/// Lists the values of the arguments whose parsers keep them to themselves.
fn with_choices(command: Command) -> Command {
    let builds = command.get_name() == "run";
    command.mut_subcommands(with_choices).mut_args(|argument| {
        let value_name = argument.get_value_names().and_then(<[_]>::first);
        let mut words = match value_name.map_or("", |name| name.trim_end_matches(",...")) {
            "DIR" => return argument.value_hint(ValueHint::DirPath),
            "FC" => return argument.value_hint(ValueHint::CommandName),
            "TYPE" if builds && argument.get_id() == "to" => formats(),
            "TYPE" => [formats(), vec!["generic"]].concat(),
            "KIND" => vec!["real32", "real64", "native"],
            "STYLE" => vec!["strip", "typed", "keep", "dt", "cast"],
            "CHOICE" => vec!["repair", "keep"],
            "FORM" => vec!["fixed", "free"],
            "CODE" => lpf_port::codes().iter().map(|code| code.id).collect(),
            _ => return argument,
        };
        words.retain(|word| accepts(&argument, word));
        argument.value_parser(PossibleValuesParser::new(words))
    })
}

fn formats() -> Vec<&'static str> {
    FORMATS.iter().map(|format| format.name).collect()
}

/// Arguments that share the name of their value need not share its choices.
fn accepts(argument: &Arg, word: &str) -> bool {
    let value = Arg::new("value").value_parser(argument.get_value_parser().clone());
    let trial = Command::new("trial").no_binary_name(true).arg(value);
    trial.try_get_matches_from([word]).is_ok()
}

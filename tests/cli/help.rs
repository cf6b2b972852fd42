//! `--help` and `completions`.

use crate::support::Scratch;

fn commands(scratch: &Scratch) -> Vec<String> {
    let help = scratch.run("--help").succeeds().stdout;
    let listed = help.split_once("Commands:\n").unwrap().1.lines().take_while(|line| !line.is_empty());
    let names = listed.filter_map(|line| line.split_whitespace().next()).filter(|name| *name != "help");
    let names: Vec<_> = names.map(str::to_owned).collect();
    assert!(names.len() >= 14, "{help}");
    names
}

#[test]
fn every_command_has_an_example_with_its_own_flags() {
    let scratch = Scratch::new();
    for command in commands(&scratch) {
        let help = scratch.run(&format!("{command} --help")).succeeds().stdout;
        let (usage, example) = help.split_once("\nExample").unwrap_or_else(|| panic!("{command} has no example"));
        assert!(example.contains(&format!("rulebook {command}")), "{example}");
        for line in example.lines().filter_map(|line| line.split_once(&format!("rulebook {command}"))) {
            let words = line.1.split_whitespace().take_while(|word| *word != "|");
            words.filter(|word| word.starts_with("--")).for_each(|flag| assert!(usage.contains(flag), "{flag}"));
        }
    }
}

#[test]
fn completions_know_every_command() {
    let scratch = Scratch::new();
    let commands = commands(&scratch);
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = scratch.run(&format!("completions {shell}")).succeeds().prints("tolerance").stdout;
        assert!(commands.iter().all(|command| script.contains(command)), "{shell}");
    }
    assert_eq!(scratch.run("completions cmd").code, Some(2));
}

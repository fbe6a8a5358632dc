//! The commands in the README and in the walk through the example work, and every command has its help.

use std::process::Command;

use crate::server::{Server, turtle};
use crate::support::{Outcome, Sandbox, repository};

#[test]
fn the_commands_of_the_manual_run() {
    let server = Server::new(|_, stream| turtle(stream, "<> a v:Page ."));
    for page in ["README.md", "docs/tutorial.md"] {
        let (sandbox, text) = (Sandbox::new(), std::fs::read_to_string(repository().join(page)).unwrap());
        std::os::unix::fs::symlink(repository().join("examples"), sandbox.path("examples")).unwrap();
        let blocks = text.split("```sh\n").skip(1).map(|block| block.split("```").next().unwrap());
        let lines = Vec::from_iter(blocks.flat_map(str::lines).filter(|line| line.starts_with("quadmill ")));
        assert!(lines.len() > 5);
        for line in lines {
            let line =
                if line.contains("hadoop") { line.replace("quadmill run", "quadmill plan") } else { line.to_owned() };
            let (proxied, mut command) = (server.command(&sandbox, ""), Command::new("bash"));
            for (name, value) in proxied.get_envs() {
                _ = if let Some(value) = value { command.env(name, value) } else { command.env_remove(name) };
            }
            let script = format!("set -o pipefail; quadmill() {{ \"$0\" \"$@\"; }}; {line}");
            command.args(["-c", &script]).arg(proxied.get_program()).current_dir(sandbox.path(""));
            let outcome = Outcome::of(&mut command, b"");
            assert_eq!(outcome.code, Some(0), "{line}: {}", outcome.stderr);
        }
    }
}

#[test]
fn pages_show_what_their_commands_print() {
    ["docs/verdicts.md", "docs/clean.md"].into_iter().for_each(assert_shows_what_is_printed);
}

fn assert_shows_what_is_printed(page: &str) {
    let (sandbox, page) = (Sandbox::new(), std::fs::read_to_string(repository().join(page)).unwrap());
    std::os::unix::fs::symlink(repository().join("examples"), sandbox.path("examples")).unwrap();
    let shown = Vec::from_iter(page.split("```console\n$ quadmill ").skip(1));
    assert_eq!(shown.len(), 2);
    for block in shown {
        let (command, expected) = block.split("```").next().unwrap().split_once('\n').unwrap();
        let outcome = sandbox.attempt(&command.replace('\'', "")).succeeded();
        let printed = outcome.stdout + &outcome.stderr;
        expected
            .lines()
            .filter(|line| *line != "…")
            .for_each(|line| assert!(printed.contains(line), "{line}\n{printed}"));
    }
}

#[test]
fn every_command_has_examples_completions_and_a_man_page() {
    let sandbox = Sandbox::new();
    let print = |arguments: &str| sandbox.attempt(arguments).succeeded().stdout;
    let (help, completions) = (print("--help"), print("completions bash"));
    print("man --out man");
    let commands = help.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    for command in commands.filter(|line| !line.starts_with("   ")).map(|line| line.split_whitespace().next().unwrap())
    {
        assert!(
            command == "help"
                || print(&format!("{command} --help")).contains(&format!("Examples:\n  quadmill {command}"))
        );
        assert!(
            completions.contains(command)
                && (command == "help" || sandbox.path(&format!("man/quadmill-{command}.1")).exists())
        );
    }
}

#[test]
fn quiet_leaves_only_the_json_summary() {
    let outcome = Sandbox::with_example().attempt("run crawl --out out --only ranks --quiet --json").succeeded();
    assert_eq!(outcome.stderr, "");
    assert_eq!(outcome.stdout.parse::<serde_json::Value>().unwrap()["datasets"]["ranks"]["lines"], 11);
}

#[test]
fn the_code_in_the_architecture_page_is_that_of_the_file_it_names() {
    let page = std::fs::read_to_string(repository().join("docs/architecture.md")).unwrap();
    let sections = Vec::from_iter(page.split("\n**The ").skip(1));
    assert_eq!(sections.len(), 6);
    let words = |text: &str| Vec::from_iter(text.split_whitespace()).join(" ");
    for section in sections {
        let (prose, code) = section.split_once("```rust\n").unwrap();
        let file = prose.split('`').find(|word| word.ends_with(".rs")).unwrap();
        let source = std::fs::read_to_string(repository().join(file)).unwrap();
        assert!(words(&source).contains(&words(code.split("```").next().unwrap())), "{file} has changed");
    }
}

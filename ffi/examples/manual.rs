//! Writes the man pages and shell completions under a `share` folder, from the program's grammar.

#[allow(dead_code)]
#[path = "../../src/bin/shadowline/arguments.rs"]
mod arguments;

use std::{env, fs, io, path::PathBuf};

use clap_complete::Shell;

const COMPLETIONS: [(Shell, &str, &str); 3] = [
    (Shell::Bash, "bash-completion/completions", "shadowline"),
    (Shell::Zsh, "zsh/site-functions", "_shadowline"),
    (Shell::Fish, "fish/vendor_completions.d", "shadowline.fish"),
];

fn main() -> io::Result<()> {
    let share = env::args_os().nth(1).ok_or_else(|| io::Error::other("usage: manual FOLDER"))?;
    let folder = |name| {
        let path = PathBuf::from(&share).join(name);
        fs::create_dir_all(&path).map(|()| path)
    };
    clap_mangen::generate_to(arguments::grammar(None), folder("man/man1")?)?;
    for (shell, place, name) in COMPLETIONS {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut arguments::grammar(None), "shadowline", &mut script);
        fs::write(folder(place)?.join(name), script)?;
    }
    Ok(())
}

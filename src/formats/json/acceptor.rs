//! The canonical acceptor, written as it is computed: it can have millions of transitions.

use std::io::{self, BufWriter, Write};

use super::WordWriter;
use super::syntax::string;
use crate::automata::Acceptor;
use crate::time::Region;

const BUFFER_BYTES: usize = 64 * 1024;

/// Writes the acceptor as a model with `k`, and `region` and `access` on each state. The same
/// language and K always give the same bytes. `out` needs no buffer of its own.
///
/// # Errors
///
/// Those of `out`.
pub fn write_acceptor(acceptor: &Acceptor, out: impl Write) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, out);
    let letters: Vec<String> = acceptor.alphabet().names().iter().map(|name| string(name)).collect();
    let (alphabet, k) = (letters.join(","), acceptor.k());
    write!(out, r#"{{"alphabet":[{alphabet}],"clocks":["x"],"k":{k},"initial":"q0","states":["#)?;
    write_states(acceptor, &mut out)?;
    out.write_all(b"\n],\"transitions\":[")?;
    write_transitions(acceptor, &letters, &mut out)?;
    out.write_all(b"\n]}\n")?;
    out.flush()
}

fn line_break(at: usize) -> &'static str {
    if at == 0 { "\n" } else { ",\n" }
}

fn write_states(acceptor: &Acceptor, out: &mut impl Write) -> io::Result<()> {
    let words = WordWriter::new(acceptor.alphabet());
    let mut line = Vec::new();
    for (at, state) in acceptor.states().enumerate() {
        line.clear();
        let (start, accepting, region) = (line_break(at), state.accepting, state.region);
        write!(line, r#"{start}{{"name":"q{at}","accepting":{accepting},"region":"{region}","access":"#)?;
        words.write(&state.access, &mut line);
        line.push(b'}');
        out.write_all(&line)?;
    }
    Ok(())
}

fn write_transitions(acceptor: &Acceptor, letters: &[String], out: &mut impl Write) -> io::Result<()> {
    let guard = |ticks| {
        let region = Region::at(ticks, acceptor.k());
        let reset = if region.is_point() { r#""x""# } else { "" };
        format!(r#","guard":{{"x":"{region}"}},"reset":[{reset}],"to":"#)
    };
    let guards: Vec<String> = (0..=2 * acceptor.k() + 1).map(guard).collect();
    let names: Vec<String> = (0..acceptor.state_count()).map(|at| format!(r#""q{at}""#)).collect();
    for (at, transition) in acceptor.transitions().enumerate() {
        let parts = [
            line_break(at),
            r#"{"from":"#,
            &names[transition.from],
            r#","letter":"#,
            &letters[transition.letter.index()],
            &guards[transition.guard.index() as usize],
            &names[transition.to],
            "}",
        ];
        parts.iter().try_for_each(|part| out.write_all(part.as_bytes()))?;
    }
    Ok(())
}

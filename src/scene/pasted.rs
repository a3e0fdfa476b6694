//! Undoes what a web page, a chat or a word processor does to a scene. Valid TOML is left as it is.

const DOUBLE_QUOTES: [char; 4] = ['“', '”', '„', '‟'];
const SINGLE_QUOTES: [char; 4] = ['‘', '’', '‚', '‛'];
const DASHES: [char; 4] = ['−', '–', '‐', '‑'];
/// These have no width, and do not count as white space.
const INVISIBLE: [char; 5] = ['\u{ad}', '\u{200b}', '\u{200e}', '\u{2060}', '\u{feff}'];

pub(super) fn is_curly(c: char) -> bool {
    DOUBLE_QUOTES.contains(&c) || SINGLE_QUOTES.contains(&c)
}

pub(super) fn is_fence(line: &str) -> bool {
    ["```", "~~~"].iter().any(|mark| line.trim_start().starts_with(mark))
}

/// Blanks a code fence that is round the whole of `text`. Each line keeps its number.
pub(super) fn unfenced(text: &str) -> String {
    let mut lines = Vec::from_iter(text.split('\n'));
    let is_written = |line: &&str| !line.trim().is_empty();
    if let Some(first) = lines.iter().position(is_written).filter(|&it| is_fence(lines[it])) {
        lines[first] = "";
        if let Some(last) = lines.iter().rposition(is_written).filter(|&it| is_fence(lines[it])) {
            lines[last] = "";
        }
    }
    lines.join("\n")
}

/// Makes the spaces, quotes and dashes plain, except within strings and comments.
pub(super) fn plain(text: &str) -> String {
    let (mut out, mut rest) = (String::new(), text);
    while let Some(first) = rest.chars().next() {
        let (mut length, line) =
            (token_length(rest, first), || rest.split('\n').next().unwrap_or(rest));
        match first {
            '#' | '"' | '\'' => out += &rest[..length],
            _ if is_curly(first) => {
                let (quote, marks) = if DOUBLE_QUOTES.contains(&first) {
                    ('"', DOUBLE_QUOTES)
                } else {
                    ('\'', SINGLE_QUOTES)
                };
                let inner = &line()[length..];
                match inner.char_indices().find(|&(_, c)| c == quote || marks.contains(&c)) {
                    Some((end, last)) => {
                        out += &format!("{quote}{}{quote}", &inner[..end]);
                        length += end + last.len_utf8();
                    }
                    None => out.push(first),
                }
            }
            _ if DASHES.contains(&first) => out.push('-'),
            _ if INVISIBLE.contains(&first) => (),
            _ => out.push(if first.is_whitespace() && !first.is_ascii() { ' ' } else { first }),
        }
        rest = &rest[length..];
    }
    out
}

/// The bytes of the comment or the string that `text` begins with, or else of its `first` character.
pub(super) fn token_length(text: &str, first: char) -> usize {
    match first {
        '#' => text.find('\n').unwrap_or(text.len()),
        '"' | '\'' => string_length(text),
        _ => first.len_utf8(),
    }
}

/// The bytes of the TOML string that `text` begins with, quotes and all. One that is not closed ends with its line.
pub(super) fn string_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let (quote, is_long) = (bytes[0], bytes.starts_with(&[bytes[0]; 3]));
    let mut at = if is_long { 3 } else { 1 };
    while let Some(&byte) = bytes.get(at) {
        if byte == b'\n' && !is_long {
            return at;
        } else if byte == quote {
            let run = bytes[at..].iter().take_while(|&&next| next == quote).count();
            if !is_long || run >= 3 {
                return at + if is_long { run } else { 1 };
            }
        }
        at += 1 + usize::from(byte == b'\\' && quote == b'"');
    }
    bytes.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strings_and_comments_keep_their_characters() {
        let text =
            "a = \"“\u{a0}\\\"–\" # it’s\u{a0}'\nb = '''\n```\n‘x’''''\nc = '\\' # –\nd = \"\"";
        assert!(text.parse::<toml::Table>().is_ok());
        assert_eq!(plain(&unfenced(text)), text);
        assert_eq!(
            plain("a\u{a0}=\u{200b} [−1, “it’s\u{a0}”, ‘b']"),
            "a = [-1, \"it’s\u{a0}\", 'b']"
        );
    }
}

//! Reads the numbers of a Gmsh file, written as text or in binary.

use std::str::FromStr;

use crate::text::{NOT_TEXT, decode, is_text};

pub(super) type Parsed<T> = Result<T, String>;

pub(super) struct Cursor<'a> {
    bytes: &'a [u8],
    at: usize,
    /// Whether the numbers that follow are binary.
    pub is_binary: bool,
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0, is_binary: false }
    }

    /// `problem`, with the place that has been reached.
    pub fn fail<T>(&self, problem: impl AsRef<str>) -> Parsed<T> {
        let line = self.bytes[..self.at].trim_ascii_end().split(|&byte| byte == b'\n').count();
        let place =
            if self.is_binary { format!("byte {}", self.at) } else { format!("line {line}") };
        Err(format!("at {place}, {}", problem.as_ref()))
    }

    /// Skips white space, and takes what comes before the first byte that `ends` it.
    fn until(&mut self, ends: impl Fn(&u8) -> bool) -> Parsed<&'a [u8]> {
        let rest = self.bytes[self.at..].trim_ascii_start();
        if rest.is_empty() {
            return self.fail("the file ends too soon; was it cut short?");
        }
        let length = rest.iter().position(ends).unwrap_or(rest.len());
        self.at = (self.bytes.len() - rest.len() + length + 1).min(self.bytes.len());
        Ok(rest[..length].trim_ascii_end())
    }

    pub fn is_at_end(&self) -> bool {
        self.bytes[self.at..].trim_ascii_start().is_empty()
    }

    /// The rest of this line, or else the next that is not blank.
    pub fn line(&mut self) -> Parsed<String> {
        let line = self.until(|&byte| byte == b'\n')?;
        Ok(decode(line).into_owned())
    }

    /// A number that is text even in a binary file.
    pub fn word<T: FromStr>(&mut self) -> Parsed<T> {
        let word = decode(self.until(u8::is_ascii_whitespace)?);
        word.parse().or_else(|_| {
            if !self.is_binary && !is_text(&word) {
                return self.fail(format!("the text {NOT_TEXT}"));
            }
            let word: String = word.chars().take(24).flat_map(char::escape_debug).collect();
            self.fail(format!("`{word}` is not the number that belongs here"))
        })
    }

    fn number<T: FromStr, const N: usize>(&mut self, convert: fn([u8; N]) -> T) -> Parsed<T> {
        if !self.is_binary {
            return self.word();
        }
        let Some(&bytes) = self.bytes[self.at..].first_chunk() else {
            return self.fail("the file ends too soon; was it cut short?");
        };
        self.at += N;
        Ok(convert(bytes))
    }

    pub fn int(&mut self) -> Parsed<i32> {
        self.number(i32::from_le_bytes)
    }

    pub fn size(&mut self) -> Parsed<u64> {
        self.number(u64::from_le_bytes)
    }

    pub fn real(&mut self) -> Parsed<f64> {
        let value = self.number(f64::from_le_bytes)?;
        if value.is_finite() { Ok(value) } else { self.fail("a coordinate is not finite") }
    }

    /// `count` is not trusted: memory is taken only for what is there.
    pub fn many<T>(
        &mut self,
        count: u64,
        mut read: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        (0..count).map(|_| read(self)).collect()
    }

    pub fn skip_to(&mut self, mark: &str) -> Parsed<()> {
        match self.bytes[self.at..].windows(mark.len()).position(|bytes| bytes == mark.as_bytes()) {
            Some(offset) => self.at += offset,
            None => return self.fail(format!("{mark} is missing; was the file cut short?")),
        }
        Ok(())
    }
}

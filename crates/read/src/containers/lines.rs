//! The lines of a text file in any usual encoding, a chunk at a time.

use encoding_rs::{Decoder, Encoding, UTF_8};
use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::files;

use super::source::SourceFile;
use crate::values::cell::SPREADSHEET_ERRORS;

const CHUNK_BYTES: usize = 256 << 10;
const MAX_LINE_BYTES: usize = 32 << 20;
/// A quote that stays open for longer is a stray one.
const MAX_QUOTED_BYTES: usize = 4096;

pub struct Lines {
    source: SourceFile,
    /// `None` while all has been ASCII, which tells nothing of the encoding.
    decoder: Option<Decoder>,
    text: String,
    next_byte: usize,
    lines_read: usize,
    is_at_end: bool,
    /// Until [`Lines::rewind`], all text is kept.
    is_first_pass: bool,
}

impl Lines {
    pub fn new(source: SourceFile, encoding: Option<&str>) -> Result<Self> {
        source.check_text_length()?;
        let named = |name: &str| {
            Encoding::for_label_no_replacement(name.as_bytes()).ok_or_else(|| {
                let cause = format!("`{}` is not an encoding", excerpt(name));
                Error::new(cause, "Use a name such as utf-8 or windows-1252").at("--encoding")
            })
        };
        let mut lines = Self {
            source,
            decoder: encoding.map(named).transpose()?.map(Encoding::new_decoder),
            text: String::new(),
            next_byte: 0,
            lines_read: 0,
            is_at_end: false,
            is_first_pass: true,
        };
        lines.fill()?;
        let is_binary = |byte: &u8| matches!(byte, 0..=8 | 14..=25);
        if lines.text.bytes().filter(is_binary).count() > 1 + lines.text.len() / 100 {
            let cause = "this is neither text nor a binary format that can be read";
            let fix = "Export its data as a CSV file";
            return Err(Error::new(cause, fix).in_file(&lines.source.path));
        }
        Ok(lines)
    }

    pub fn encoding(&self) -> &'static Encoding {
        self.decoder.as_ref().map_or(UTF_8, Decoder::encoding)
    }

    /// Goes back to the first line. Works once.
    pub fn rewind(&mut self) {
        (self.next_byte, self.lines_read, self.is_first_pass) = (0, 0, false);
    }

    /// The line's number and its text. A line break within quotes does not end it.
    #[inline]
    pub fn next_line(&mut self) -> Result<Option<(usize, &str)>> {
        loop {
            let (start, rest) = (self.next_byte, &self.text[self.next_byte..]);
            if rest.is_empty() && self.is_at_end {
                return Ok(None);
            }
            let Some((length, inner_breaks)) = measure_line(rest, self.is_at_end) else {
                self.fill()?;
                continue;
            };
            let break_length = match rest.as_bytes()[length..] {
                [] => 0,
                [b'\r', b'\n', ..] => 2,
                _ => 1,
            };
            let number = self.lines_read + 1;
            self.lines_read = number + inner_breaks;
            self.next_byte += length + break_length;
            return Ok(Some((number, &self.text[start..start + length])));
        }
    }

    fn fill(&mut self) -> Result<()> {
        let pending = self.text.len() - self.next_byte;
        if pending > MAX_LINE_BYTES {
            let cause = format!("the line is longer than the limit of {} MB", MAX_LINE_BYTES >> 20);
            let error = Error::new(cause, "Write a row for each spike");
            return Err(error.at_line(&self.source.path, self.lines_read + 1));
        }
        if !self.is_first_pass {
            self.text.drain(..std::mem::take(&mut self.next_byte));
        }
        // Doubling keeps the repeated search for a long line's end linear.
        let wanted = pending.min(MAX_LINE_BYTES - pending).max(CHUNK_BYTES);
        let chunk = self.source.read_text_bytes(wanted)?;
        self.is_at_end = chunk.len() < wanted;
        if self.decoder.is_none() && (!chunk.is_ascii() || chunk.contains(&0)) {
            let is_file_start = self.text.is_empty() && self.lines_read == 0;
            let encoding = files::detect_encoding(&chunk).0;
            let is_possible = is_file_start || encoding.is_ascii_compatible();
            self.decoder = Some(if is_possible { encoding } else { UTF_8 }.new_decoder());
        }
        match &mut self.decoder {
            None => self.text.push_str(&UTF_8.decode_without_bom_handling(&chunk).0),
            Some(decoder) => {
                self.text.reserve(decoder.max_utf8_buffer_length(chunk.len()).unwrap_or_default());
                // The room just reserved takes the whole chunk, and bad bytes show as U+FFFD.
                let _ = decoder.decode_to_string(&chunk, &mut self.text, self.is_at_end);
            }
        }
        Ok(())
    }
}

/// The length of the first line, and the breaks within its quotes. `None` if more text is needed.
#[inline]
fn measure_line(text: &str, is_all: bool) -> Option<(usize, usize)> {
    let bytes = text.as_bytes();
    let (mut at, mut inner_breaks) = (0, 0);
    loop {
        let Some(skipped) = bytes[at..].iter().position(|b| matches!(b, b'\n' | b'\r' | b'"'))
        else {
            return is_all.then_some((bytes.len(), inner_breaks));
        };
        at += skipped;
        if bytes[at] != b'"' {
            // The other half of a CRLF may be in the next chunk.
            return (is_all || at + 1 < bytes.len()).then_some((at, inner_breaks));
        }
        let opens = at == 0 || b",;|\t \"".contains(&bytes[at - 1]);
        at += 1;
        if opens && !is_comment(text) {
            // NumPy breaks a long list into lines.
            let is_list = bytes.get(at) == Some(&b'[');
            let longest = if is_list { MAX_LINE_BYTES } else { MAX_QUOTED_BYTES };
            let within = &bytes[at..bytes.len().min(at + longest)];
            match within.iter().position(|&byte| byte == b'"') {
                Some(length) => {
                    inner_breaks += within[..length].iter().filter(|&&b| b == b'\n').count();
                    at += length + 1;
                }
                None if !is_all && within.len() < longest => return None,
                None => {}
            }
        }
    }
}

#[inline]
pub fn is_comment(line: &str) -> bool {
    if line.as_bytes().first().is_some_and(u8::is_ascii_digit) {
        return false;
    }
    let line = line.trim_start_matches([' ', '\t', '\u{feff}']);
    ["#", "%", "//", "```"].iter().any(|mark| line.starts_with(mark))
        && !SPREADSHEET_ERRORS.iter().any(|error| line.starts_with(error))
}

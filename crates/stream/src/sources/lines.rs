//! Bytes to lines of text, and those to spikes.

use encoding_rs::{Decoder, Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::files::detect_encoding;
use firstsight_base::preset::ReadOptions;
use firstsight_read::{StreamLine, StreamText};

use super::source::{MAX_MESSAGE_BYTES, too_long};
use crate::intake::Intake;

pub struct Lines {
    text: StreamText,
    named: Option<&'static Encoding>,
    /// The first bytes, until they show whether this is UTF-16.
    head: Option<Vec<u8>>,
    wide: Option<Decoder>,
    /// The line so far, cut short one byte past the limit.
    line: Vec<u8>,
    count: u64,
    last_byte: u8,
}

impl Lines {
    pub fn new(options: &ReadOptions) -> Result<Self> {
        let find = |name: &String| {
            let cause = format!("there is no encoding `{}`", excerpt(name));
            Encoding::for_label(name.as_bytes())
                .ok_or_else(|| Error::new(cause, "Name one such as windows-1250"))
        };
        let (text, named) =
            (StreamText::new(options)?, options.encoding.as_ref().map(find).transpose()?);
        Ok(Self {
            text,
            named,
            head: Some(Vec::new()),
            wide: None,
            line: Vec::new(),
            count: 0,
            last_byte: 0,
        })
    }

    pub fn take(&mut self, bytes: &[u8], intake: &mut Intake) {
        if let Some(head) = &mut self.head {
            head.extend_from_slice(bytes);
            let Some(head) = self.head.take_if(|head| head.len() >= 4) else { return };
            let encoding = self.named.unwrap_or_else(|| detect_encoding(&head).0);
            if [UTF_16LE, UTF_16BE].contains(&encoding) {
                (self.wide, self.named) = (Some(encoding.new_decoder()), None);
            }
            return self.take(&head, intake);
        }
        let Some(decoder) = &mut self.wide else { return self.split(bytes, intake) };
        let mut text = String::with_capacity(2 * bytes.len() + 16);
        let _ = decoder.decode_to_string(bytes, &mut text, false);
        self.split(text.as_bytes(), intake);
    }

    fn split(&mut self, bytes: &[u8], intake: &mut Intake) {
        for &byte in bytes {
            match (std::mem::replace(&mut self.last_byte, byte), byte) {
                (b'\r', b'\n') => {}
                (_, b'\r' | b'\n') => self.end_line(intake),
                _ if self.line.len() > MAX_MESSAGE_BYTES => {}
                _ => {
                    self.line.push(byte);
                    // Its end may never come.
                    if self.line.len() > MAX_MESSAGE_BYTES {
                        intake.check(Err(too_long().at(format_args!("line {}", self.count + 1))));
                    }
                }
            }
        }
    }

    /// A last line that a dropped connection may have cut short is no spike.
    pub fn finish(&mut self, is_whole: bool, intake: &mut Intake) {
        self.head.take().into_iter().for_each(|head| self.split(&head, intake));
        if is_whole {
            self.end_line(intake);
        } else if !self.line.trim_ascii().is_empty() {
            let error =
                Error::new("the connection ended within it", "End each line with a line break");
            intake.check(Err(error.at(format_args!("line {}", self.count + 1))));
        }
    }

    fn end_line(&mut self, intake: &mut Intake) {
        self.count += 1;
        if self.line.len() <= MAX_MESSAGE_BYTES {
            let line = match (self.named, std::str::from_utf8(&self.line)) {
                (None, Ok(line)) => line.into(),
                (named, _) => {
                    named.unwrap_or(WINDOWS_1252).decode_without_bom_handling(&self.line).0
                }
            };
            let outcome = self.text.read(&line).and_then(|line| match line {
                StreamLine::Spike(time_ns, id) => intake.spike("", time_ns, &id),
                StreamLine::Mark(time_ns) => {
                    intake.mark(time_ns);
                    Ok(())
                }
                StreamLine::Other => Ok(()),
            });
            intake.check(outcome.map_err(|error| error.at(format_args!("line {}", self.count))));
        }
        self.line.clear();
    }
}

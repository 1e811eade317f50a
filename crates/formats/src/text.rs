//! Turns a file's bytes into text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};

const MAX_BYTES: u64 = 1 << 30;
/// DOS programs end a file with it.
const END_OF_FILE_MARK: char = '\x1a';

const BINARY: &str = "is a binary file, not text; save it as UTF-8 text (a table as CSV)";
const SIGNATURES: [(&[u8], &str); 8] = [
    (b"PK\x03\x04", "is a workbook (.xlsx, .ods) or a zip archive, not text; save the sheet as CSV"),
    (b"\xd0\xcf\x11\xe0", "is an Excel workbook (.xls), not text; save the sheet as CSV"),
    (b"\x1f\x8b", "is compressed with gzip; unpack it"),
    (b"\x93NUMPY", "is a NumPy array, not text; a matrix of this kind needs the extension .npy"),
    (b"%PDF-", "is a PDF document; save the data as plain text"),
    (b"{\\rtf", "is a rich-text document; save it as plain text"),
    (b"\xff\xfe\0\0", "is in UTF-32; save it as UTF-8"),
    (b"\0\0\xfe\xff", "is in UTF-32; save it as UTF-8"),
];

/// Reads UTF-8, UTF-16 or else Windows-1252. The result has no byte-order mark, and its lines end in `\n`.
pub fn read_text(path: &Path) -> Result<String> {
    let (file, length) = open(path)?;
    let mut bytes = Vec::new();
    if length <= MAX_BYTES {
        bytes.try_reserve_exact(length as usize).map_err(|_| Error::in_file(path, "does not fit in memory"))?;
        // A pipe has no length to check beforehand.
        file.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(|error| unreadable(path, error))?;
    }
    if length.max(bytes.len() as u64) > MAX_BYTES {
        return Err(Error::in_file(path, "is over the limit of 1 GiB for text; save a large matrix as .npy"));
    }
    decode(path, bytes)
}

/// In lower case. The number of an iteration after it, as in `model.jco.3`, does not count.
pub(super) fn extension(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.split('.').skip(1).filter(|part| part.parse::<u32>().is_err()).last().unwrap_or_default().into()
}

/// The file and its length in bytes.
pub(super) fn open(path: &Path) -> Result<(File, u64)> {
    if path.is_dir() {
        return Err(Error::in_file(path, "is a folder; name a file in it"));
    }
    let file = File::open(path).map_err(|error| unreadable(path, error))?;
    let length = file.metadata().map_err(|error| unreadable(path, error))?.len();
    Ok((file, length))
}

pub(super) fn unreadable(path: &Path, error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::NotFound => Error::in_file(path, "no such file; check the path"),
        _ => Error::in_file(path, format_args!("cannot be read: {error}")),
    }
}

pub(super) fn utf8_or_windows_1252(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|error| WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into())
}

fn decode(path: &Path, bytes: Vec<u8>) -> Result<String> {
    if let Some((_, cause)) = SIGNATURES.iter().find(|(signature, _)| bytes.starts_with(signature)) {
        return Err(Error::in_file(path, cause));
    }
    let text = match Encoding::for_bom(&bytes).or_else(|| Some((unmarked_utf16(&bytes)?, 0))) {
        Some((encoding, mark)) => decode_as(path, encoding, &bytes[mark..])?,
        None if bytes.contains(&0) => return Err(Error::in_file(path, BINARY)),
        None => {
            check_code_page(path, &bytes)?;
            utf8_or_windows_1252(bytes)
        }
    };
    if text.contains('\0') {
        return Err(Error::in_file(path, BINARY));
    }
    let mut text = with_unix_line_ends(text);
    text.truncate(text.trim_end_matches(END_OF_FILE_MARK).len());
    Ok(text)
}

fn decode_as(path: &Path, encoding: &'static Encoding, bytes: &[u8]) -> Result<String> {
    let (text, damaged) = encoding.decode_without_bom_handling(bytes);
    if !damaged {
        return Ok(text.into_owned());
    }
    let line = line_at(text.as_bytes(), text.find(char::REPLACEMENT_CHARACTER).unwrap_or_default());
    let cause = if encoding == UTF_8 { "is in another encoding" } else { "is damaged or binary" };
    let cause = format!("the file starts as {} but this line {cause}; save it again as UTF-8", encoding.name());
    Err(Error::on_line(path, Some(line), cause))
}

/// Refuses what is neither UTF-8 nor plausibly Windows-1252, whose names would come out garbled.
fn check_code_page(path: &Path, bytes: &[u8]) -> Result<()> {
    let Err(error) = str::from_utf8(bytes) else { return Ok(()) };
    let valid: usize = bytes.utf8_chunks().map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count()).sum();
    let invalid: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    // Western words have no four accented letters in a row, while other scripts have little else.
    let foreign = |run: &[u8]| run.iter().all(|&byte| byte > 0x7f && byte != 0xa0) && run[1..] != run[..3];
    let (offset, cause) = match bytes.windows(4).position(foreign) {
        _ if valid >= invalid => {
            (error.valid_up_to(), "is not all UTF-8, though most of the file is; retype its accents")
        }
        Some(offset) => {
            (offset, "is in neither UTF-8 nor Windows-1252; save the file as UTF-8 (\"CSV UTF-8\" in Excel)")
        }
        None => return Ok(()),
    };
    Err(Error::on_line(path, Some(line_at(bytes, offset)), cause))
}

fn line_at(bytes: &[u8], offset: usize) -> usize {
    with_unix_line_ends(String::from_utf8_lossy(&bytes[..offset]).into()).matches('\n').count() + 1
}

/// Digits and separators have a zero high byte in UTF-16, so zeros crowd on one side of each pair.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes.chunks_exact(2).take(4096);
    let [first, second] = [0, 1].map(|side| pairs.clone().filter(|pair| pair[side] == 0).count());
    let crowded = first.max(second) * 10 > pairs.len() && first.max(second) > 4 * first.min(second);
    crowded.then_some(if second > first { UTF_16LE } else { UTF_16BE })
}

fn with_unix_line_ends(text: String) -> String {
    if !text.contains('\r') {
        return text;
    }
    let mut unix = String::with_capacity(text.len());
    let mut pieces = text.split('\r');
    unix.extend(pieces.next());
    for piece in pieces {
        unix.extend(["\n", piece.strip_prefix('\n').unwrap_or(piece)]);
    }
    unix
}

//! A port as a patch.

use lpf_port::PortedFile;
use similar::TextDiff;

/// A unified diff for `patch -p0`, in the file's own encoding and line ends.
pub fn unified_diff(file: &PortedFile) -> Vec<u8> {
    let name = file.path.as_os_str().as_encoded_bytes();
    // Without the tab, patch takes a name to end at its first blank.
    let end: &[u8] = if name.contains(&b' ') { b"\t\n" } else { b"\n" };
    let mut patch = [b"--- ", name, end, b"+++ ", name, end].concat();
    let lines = TextDiff::from_lines(file.original.as_slice(), file.ported.as_slice());
    // Only a hunk's own writer keeps bytes that are not UTF-8.
    for hunk in lines.unified_diff().iter_hunks() {
        hunk.to_writer(&mut patch)
            .expect("a vector takes all bytes");
    }
    patch
}

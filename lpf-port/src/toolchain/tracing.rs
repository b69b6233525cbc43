//! The flags that let a traced program name the line of each call to the runtime.

use super::Family;

/// The runtime follows the chain of frame pointers, through its own modules too.
pub(super) const FRAME_POINTERS: &str = "-fno-omit-frame-pointer";

/// They come after the user's flags, which must not undo them.
pub(super) fn last_flags(family: Family) -> [&'static str; 3] {
    let lines = match family {
        Family::Gfortran => "-g1",
        Family::Flang => "-gline-tables-only",
    };
    [lines, FRAME_POINTERS, "-fno-lto"]
}

/// Each keeps calls where the source has them, and is taken if the compiler knows it.
pub(super) fn wanted_flags(family: Family) -> &'static [&'static [&'static str]] {
    const PLAIN_LINES: &[&str] = &["-Wl,--compress-debug-sections=none"];
    match family {
        Family::Gfortran => &[
            &[
                "-fno-optimize-sibling-calls -fno-crossjumping -fno-ipa-icf -fno-tree-pre -fno-code-hoisting \
               -fno-tree-tail-merge -fno-tree-loop-im",
            ],
            PLAIN_LINES,
        ],
        Family::Flang => &[
            &[
                "-mllvm -enable-tail-merge=false -mllvm -simplifycfg-hoist-common=false \
               -mllvm -simplifycfg-sink-common=false",
            ],
            &["-mllvm -opt-disable=tailcallelim"],
            PLAIN_LINES,
        ],
    }
}

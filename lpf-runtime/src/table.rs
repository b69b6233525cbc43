//! The table of formats. Everything else, in Rust and in Fortran, is derived from it.

use crate::Format;

/// Hands the table to the macro `$consumer`.
///
/// A row is `name, Marker: storage type = format`, and a format begins with its numbers of
/// exponent and fraction bits. Add rows at the end only: stored generic ports list their
/// constants in this order.
macro_rules! with_table {
    ($consumer:ident) => {
        $consumer! {
            fp16, Fp16: i16 = Format::ieee(5, 10);
            bf16, Bf16: i16 = Format::ieee(8, 7);
            fp8_e4m3, Fp8E4m3: i8 = Format::ieee(4, 3).without_infinity();
            fp8_e5m2, Fp8E5m2: i8 = Format::ieee(5, 2);
            fp32, Fp32: i32 = Format::ieee(8, 23).wrapper();
            fp64, Fp64: i64 = Format::ieee(11, 52).wrapper();
        }
    };
}
pub(crate) use with_table;

/// A format known at compile time, so that generic code is specialised for it.
pub(crate) trait Marker {
    /// The `value` component of the Fortran type.
    type Bits: Copy + Into<i64> + Send + Sync;
    /// This format without tracing.
    type Plain: Marker<Bits = Self::Bits>;
    /// real32, traced if this format is.
    type Wide: Marker<Bits = i32>;
    const FORMAT: Format;
    /// Whether operations count their events.
    const IS_TRACED: bool = false;

    fn encode(x: f64) -> Self::Bits;
    fn decode(bits: Self::Bits) -> f64;

    /// [`Self::encode`] as an operation, which a traced format counts.
    #[inline(always)]
    fn narrow(x: f64) -> Self::Bits {
        Self::encode(x)
    }
}

macro_rules! define_formats {
    ($($name:ident, $marker:ident: $bits:ty = $format:expr;)*) => {
        /// Every format, in the order in which generic ports list their constants.
        pub static FORMATS: [Format; [$(stringify!($name)),*].len()] = [$($marker::FORMAT),*];

        $(
            pub(crate) enum $marker {}

            impl Marker for $marker {
                type Bits = $bits;
                type Plain = Self;
                type Wide = Fp32;
                const FORMAT: Format = $format.called(stringify!($name));

                #[inline]
                fn encode(x: f64) -> $bits {
                    Self::FORMAT.encode(x) as $bits
                }

                #[inline]
                fn decode(bits: $bits) -> f64 {
                    Self::FORMAT.decode(bits as u64)
                }
            }

            const _: () = assert!($marker::FORMAT.storage_bits() == <$bits>::BITS);
        )*
    };
}
with_table!(define_formats);

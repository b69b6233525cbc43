//! Seeded numbers of a format, as the bytes that Fortran reads.

use fastrand::Rng;
use lpf_runtime::Format;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flavour {
    /// Magnitudes from 1/4 to 2, and zeros, which many routines treat apart.
    Ordinary,
    /// A 32nd of that, which keeps triangular systems well conditioned.
    Small,
    /// Subnormals, numbers whose products are, and ordinary ones.
    Tiny,
    /// Numbers whose sums or products overflow.
    Huge,
    /// Ordinary, with a few infinities, NaNs and extremes.
    Special,
    AnyBits,
    NotANumber,
}

const FLAVOURS: [Flavour; 7] = [
    Flavour::Ordinary,
    Flavour::Small,
    Flavour::Tiny,
    Flavour::Huge,
    Flavour::Special,
    Flavour::AnyBits,
    Flavour::NotANumber,
];

/// Arrays are cut from a stock of each flavour, since drawing every element would take too long.
const STOCK: usize = 8191;

pub struct Data {
    pub format: &'static Format,
    stocks: [Vec<u8>; FLAVOURS.len()],
}

pub fn width(format: &Format) -> usize {
    format.storage_bits() as usize / 8
}

pub fn encode(format: &Format, x: f64) -> Vec<u8> {
    format.encode(x).to_le_bytes()[..width(format)].to_vec()
}

pub fn decode(format: &Format, bytes: &[u8]) -> f64 {
    let mut bits = [0; 8];
    bits[..bytes.len()].copy_from_slice(bytes);
    format.decode(u64::from_le_bytes(bits))
}

fn draw(format: &Format, flavour: Flavour, rng: &mut Rng) -> f64 {
    let sign = if rng.bool() { 1.0 } else { -1.0 };
    let ordinary = sign * (0.25 + 1.75 * rng.f64());
    let (tiny, huge) = (format.tiny(), format.huge());
    match (flavour, rng.u8(..100)) {
        (Flavour::NotANumber, _) | (Flavour::Special, 0) => f64::NAN,
        (Flavour::AnyBits, _) => format.decode(rng.u64(..)),
        (_, 90..) => sign * 0.0,
        (Flavour::Small, _) => ordinary / 32.0,
        (Flavour::Tiny, ..30) | (Flavour::Special, 1) => sign * tiny * rng.f64(),
        (Flavour::Tiny, ..75) => ordinary * tiny.sqrt(),
        (Flavour::Huge, ..5) | (Flavour::Special, 2) => ordinary * huge / 2.0,
        (Flavour::Huge, ..50) => ordinary * huge.sqrt() / 2.0,
        (Flavour::Special, 3) => sign * f64::INFINITY,
        _ => ordinary,
    }
}

impl Data {
    pub fn new(format: &'static Format, rng: &mut Rng) -> Self {
        let stock = |flavour| {
            (0..STOCK)
                .flat_map(|_| encode(format, draw(format, flavour, rng)))
                .collect()
        };
        Self {
            format,
            stocks: FLAVOURS.map(stock),
        }
    }

    pub fn append(&self, memory: &mut Vec<u8>, flavour: Flavour, mut count: usize, rng: &mut Rng) {
        let width = width(self.format);
        while count > 0 {
            let start = rng.usize(..STOCK);
            let taken = count.min(STOCK - start);
            memory.extend_from_slice(
                &self.stocks[flavour as usize][start * width..][..taken * width],
            );
            count -= taken;
        }
    }
}

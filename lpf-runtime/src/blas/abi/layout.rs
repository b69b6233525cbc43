//! Where the elements of an actual argument of a generic lie.

use crate::arrays::{Descriptor, unpack};

const MAX_RANK: usize = 15;

#[derive(Clone, Copy, Default)]
#[repr(C)]
struct Axis {
    extent: usize,
    /// In bytes.
    stride: isize,
}

/// The type `layout` of `lpf_blas_support`. It outlives the descriptor that it is made from.
#[repr(C)]
pub(super) struct Layout {
    pub(super) first: *mut u8,
    /// The number of elements; negative for an element or an assumed-size array.
    size: i64,
    rank: usize,
    axes: [Axis; MAX_RANK],
}

/// `size` is Fortran's, because gfortran 12 gives assumed-size arrays wrong extents in descriptors.
///
/// # Safety
/// `array` must be a valid descriptor, and `layout` writable.
#[unsafe(no_mangle)]
unsafe extern "C" fn lpf_blas_describe(array: *const Descriptor, size: i64, layout: *mut Layout) {
    // SAFETY: the caller promises it.
    let (first, dimensions) = unsafe { unpack(array) };
    let mut described = Layout {
        first: first.cast_mut(),
        size: if dimensions.is_empty() { -1 } else { size },
        rank: 0,
        axes: Default::default(),
    };
    // Dimensions that continue each other become one, so a contiguous array has one axis at most.
    for dimension in dimensions
        .iter()
        .filter(|dimension| size > 0 && dimension.len() > 1)
    {
        let (extent, stride) = (dimension.len(), dimension.stride);
        match described.axes[..described.rank].last_mut() {
            Some(last) if last.stride * last.extent as isize == stride => last.extent *= extent,
            _ => {
                described.axes[described.rank] = Axis { extent, stride };
                described.rank += 1;
            }
        }
    }
    // SAFETY: the caller promises it.
    unsafe { layout.write(described) }
}

impl Layout {
    pub(super) fn size(&self) -> Option<usize> {
        self.size.try_into().ok()
    }

    fn axes(&self) -> &[Axis] {
        &self.axes[..self.rank]
    }

    /// The distance between consecutive elements, in elements, if it is constant.
    pub(super) fn step<B>(&self) -> Option<isize> {
        match self.axes() {
            [] => Some(1),
            [axis] => in_elements::<B>(axis.stride),
            _ => None,
        }
    }

    /// The distance in memory between the columns of a matrix with this leading dimension, if they
    /// are contiguous and ascending.
    pub(super) fn column_stride<B>(&self, leading: usize) -> Option<usize> {
        match self.axes() {
            [down, across] if down.extent == leading && down.stride == size_of::<B>() as isize => {
                in_elements::<B>(across.stride)?.try_into().ok()
            }
            _ => (self.step::<B>() == Some(1)).then_some(leading),
        }
    }

    /// The addresses of the first `count` elements, in array element order.
    pub(super) fn addresses<B>(&self, count: usize) -> impl Iterator<Item = *mut B> {
        let (mut indices, mut next) = ([0; MAX_RANK], self.first);
        (0..count).map(move |_| {
            let address = next.cast();
            for (index, axis) in indices.iter_mut().zip(self.axes()) {
                *index += 1;
                next = next.wrapping_offset(axis.stride);
                if *index < axis.extent {
                    break;
                }
                *index = 0;
                next = next.wrapping_offset(-axis.stride * axis.extent as isize);
            }
            address
        })
    }
}

fn in_elements<B>(bytes: isize) -> Option<isize> {
    let size = size_of::<B>() as isize;
    (bytes % size == 0).then_some(bytes / size)
}

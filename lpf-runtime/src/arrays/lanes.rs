//! The geometry of a reduction. A lane is the elements that give one result: the whole array, or
//! a line along `dim`.

/// One dimension of a C descriptor.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Dimension {
    _lower_bound: isize,
    extent: isize,
    /// In bytes.
    pub(crate) stride: isize,
}

impl Dimension {
    /// gfortran gives an empty section the negative difference of its bounds.
    pub(crate) fn len(&self) -> usize {
        self.extent.max(0) as usize
    }
}

/// An argument that the standard forbids. The Fortran side turns its code into a message.
pub(super) enum Misuse {
    Dim = 1,
    Mask = 2,
}

/// Where the elements of an array lie, as offsets in bytes, and which form a lane.
pub(super) struct Lanes<'a> {
    before: &'a [Dimension],
    along: &'a [Dimension],
    after: &'a [Dimension],
}

impl<'a> Lanes<'a> {
    pub fn new(dimensions: &'a [Dimension], dim: Option<i32>) -> Result<Self, Misuse> {
        let along = match dim.map(usize::try_from) {
            None => 0..dimensions.len(),
            Some(Ok(dim)) if (1..=dimensions.len()).contains(&dim) => dim - 1..dim,
            Some(_) => return Err(Misuse::Dim),
        };
        Ok(Self {
            before: &dimensions[..along.start],
            after: &dimensions[along.end..],
            along: &dimensions[along],
        })
    }

    pub fn count(&self) -> usize {
        size(self.before) * size(self.after)
    }

    pub fn length(&self) -> usize {
        size(self.along)
    }

    /// Whether the elements of a lane, of `bytes` each, follow each other in memory.
    pub fn are_contiguous(&self, mut bytes: usize) -> bool {
        self.along.iter().all(|dimension| {
            let follows = dimension.stride == bytes as isize;
            bytes *= dimension.len();
            follows
        })
    }

    pub fn start(&self, lane: usize) -> isize {
        offset(self.before.iter().chain(self.after), lane)
    }

    /// The offsets of a lane's elements, in array element order.
    pub fn offsets(&self, lane: usize) -> impl Iterator<Item = isize> {
        let start = self.start(lane);
        let (length, stride, outer) = match self.along {
            [first, outer @ ..] => (first.len() as isize, first.stride, outer),
            [] => (1, 0, self.along),
        };
        (0..size(outer)).flat_map(move |column| {
            let start = start + offset(outer, column);
            (0..length).map(move |index| start + index * stride)
        })
    }

    /// The subscripts, from 1, of the element at `index` in a lane; zeros for none.
    pub fn subscripts(&self, index: Option<usize>) -> impl Iterator<Item = usize> {
        self.along.iter().scan(index, |rest, dimension| {
            let subscript = rest.map_or(0, |rest| rest % dimension.len() + 1);
            *rest = rest.map(|rest| rest / dimension.len());
            Some(subscript)
        })
    }
}

pub(super) fn have_one_shape(a: &[Dimension], b: &[Dimension]) -> bool {
    let extents = a.iter().map(Dimension::len);
    extents.eq(b.iter().map(Dimension::len))
}

fn size(dimensions: &[Dimension]) -> usize {
    dimensions.iter().map(Dimension::len).product()
}

/// The offset of the element at `index` in array element order, which must exist.
fn offset<'a>(dimensions: impl IntoIterator<Item = &'a Dimension>, mut index: usize) -> isize {
    let mut offset = 0;
    for dimension in dimensions {
        offset += (index % dimension.len()) as isize * dimension.stride;
        index /= dimension.len();
    }
    offset
}

//! The display list: what is recorded, and how it is walked.

mod canvas;
mod draw;
mod sublists;
mod walk;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use kurbo::{Affine, Rect};
use smallvec::SmallVec;

pub use canvas::Canvas;
pub(crate) use draw::{BlurredBox, Draw, Mark, PlacedPaint};
pub(crate) use walk::{Clip, Composite, Painter, Run, walk};

use self::sublists::Sublists;
use crate::shape::{has_area, map_rect, mean_scale};
use crate::{Paint, Shape, blur};

/// Finished drawing, made by a [`Canvas`]. It never changes, and clones are cheap.
///
/// Lists nest, through [`Canvas::draw_list`]. The GPU renderer remembers the work it did for each
/// list, so keep the lists that have not changed and draw them again, wherever they now belong.
/// Lists compare equal only to their clones.
#[derive(Clone, Default)]
pub struct DisplayList(Arc<Node>);

/// Names one [`Canvas::draw_list`] call, for [`DisplayList::with_sublists`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SublistSlot(usize);

impl SublistSlot {
    /// How many sub-lists the canvas drew before this one.
    pub fn index(self) -> usize {
        self.0
    }
}

#[derive(Default)]
struct Node {
    content: Arc<Content>,
    sublists: Sublists,
    /// The extent of each [`Op::Push`]'s contents, before its effect.
    groups: Vec<Extent>,
    extent: Extent,
}

/// What a list draws itself. Replacing a sub-list leaves it, and all cached for it, as it was.
#[derive(Default)]
struct Content {
    id: u64,
    ops: SmallVec<[Op; 1]>,
    draws: Box<[Draw]>,
}

/// Transforms and bounds are all in the list's own coordinates.
enum Op {
    Draws {
        range: Range<usize>,
        bounds: Rect,
    },
    Sublist {
        slot: usize,
        transform: Affine,
    },
    /// Applies `effect` to everything up to the [`Op::Pop`] at `end`.
    Push {
        effect: Box<(Effect, Affine)>,
        group: usize,
        end: usize,
    },
    Pop,
}

enum Effect {
    Clip(Shape),
    Opacity(f64),
    Mask(Paint),
    Blur(f64),
    Backdrop(Shape, f64),
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Extent {
    bounds: Rect,
    reads_backdrop: bool,
}

impl Extent {
    fn add(&mut self, bounds: Rect, reads_backdrop: bool) {
        if has_area(bounds) {
            self.bounds = if has_area(self.bounds) {
                self.bounds.union(bounds)
            } else {
                bounds
            };
            self.reads_backdrop |= reads_backdrop;
        }
    }
}

impl DisplayList {
    fn new(content: Arc<Content>, sublists: Sublists) -> Self {
        let (mut groups, mut open) = (Vec::new(), Vec::new());
        let mut extent = Extent::default();
        for op in &content.ops {
            match op {
                Op::Draws { bounds, .. } => extent.add(*bounds, false),
                Op::Sublist { slot, transform } => {
                    let inner = sublists.get(*slot).extent;
                    if has_area(inner.bounds) {
                        extent.add(map_rect(*transform, inner.bounds), inner.reads_backdrop);
                    }
                }
                Op::Push { effect, group, .. } => {
                    groups.push(Extent::default());
                    open.push((std::mem::take(&mut extent), effect, *group));
                }
                Op::Pop => {
                    let (outer, effect, group) =
                        open.pop().expect("the canvas balances its pushes");
                    let inner = std::mem::replace(&mut extent, outer);
                    groups[group] = inner;
                    let after = effect.0.apply(effect.1, inner);
                    extent.add(after.bounds, after.reads_backdrop);
                }
            }
        }
        Self(Arc::new(Node {
            content,
            sublists,
            groups,
            extent,
        }))
    }

    /// A rectangle that holds everything the list draws. It may be larger than it need be.
    pub fn bounds(&self) -> Rect {
        self.0.extent.bounds
    }

    /// Whether the list draws nothing.
    pub fn is_empty(&self) -> bool {
        !has_area(self.bounds())
    }

    /// The lists drawn directly by this one, in the order of their slots.
    pub fn sublists(&self) -> impl Iterator<Item = &DisplayList> {
        self.0.sublists.lists()
    }

    /// A copy with some sub-lists replaced, which shares this list's own recording and the work
    /// cached for it. It lets a repaint boundary change without its ancestors painting again.
    ///
    /// ```
    /// use millrace_render::{Canvas, Color, DisplayList, Rect};
    ///
    /// let mut page = Canvas::new();
    /// let slot = page.draw_list(&DisplayList::default(), (10.0, 10.0));
    /// let page = page.finish();
    ///
    /// let mut caret = Canvas::new();
    /// caret.fill(Rect::new(0.0, 0.0, 2.0, 16.0), Color::BLACK);
    /// let page = page.with_sublists([(slot, caret.finish())]);
    /// assert_eq!(page.bounds(), Rect::new(10.0, 10.0, 12.0, 26.0));
    /// ```
    ///
    /// # Panics
    ///
    /// If a slot is another list's, and this one has too few sub-lists.
    #[must_use]
    pub fn with_sublists(
        &self,
        changes: impl IntoIterator<Item = (SublistSlot, DisplayList)>,
    ) -> Self {
        let Node {
            content,
            groups,
            extent,
            ..
        } = &*self.0;
        let mut sublists = self.0.sublists.clone();
        let mut same_extents = true;
        for (SublistSlot(index), list) in changes {
            same_extents &= sublists.get(index).extent == list.0.extent;
            sublists.set(index, list);
        }
        if same_extents {
            let (content, groups) = (content.clone(), groups.clone());
            Self(Arc::new(Node {
                content,
                sublists,
                groups,
                extent: *extent,
            }))
        } else {
            Self::new(content.clone(), sublists)
        }
    }
}

impl Effect {
    fn apply(&self, transform: Affine, inner: Extent) -> Extent {
        match self {
            Self::Backdrop(shape, _) => Extent {
                bounds: map_rect(transform, shape.bounds()),
                reads_backdrop: true,
            },
            _ if !has_area(inner.bounds) => Extent::default(),
            Self::Clip(shape) => {
                let bounds = inner.bounds.intersect(map_rect(transform, shape.bounds()));
                Extent { bounds, ..inner }
            }
            Self::Opacity(0.0) => Extent::default(),
            Self::Opacity(_) | Self::Mask(_) => inner,
            Self::Blur(sigma) => {
                let reach = sigma * mean_scale(transform) * blur::REACH;
                Extent {
                    bounds: inner.bounds.inflate(reach, reach),
                    ..inner
                }
            }
        }
    }
}

impl PartialEq for DisplayList {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for DisplayList {}

impl fmt::Debug for DisplayList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DisplayList")
            .field("draws", &self.0.content.draws.len())
            .field("sublists", &self.sublists().count())
            .field("bounds", &self.bounds())
            .finish()
    }
}

use std::ops::Range;

use millrace_tree::*;

use super::absent;
use crate::{CrossAlign, MainAlign};

/// Lays its children out like words in a paragraph: along a run, then on to the next.
///
/// ```
/// # use millrace_widgets::*;
/// let tester = Tester::new(wrap((0..3).map(|tag| text(tag).width(300.0))).spacing(8.0));
/// assert_eq!(tester.bounds("2").x0, 0.0);
/// ```
#[track_caller]
#[must_use]
pub fn wrap(children: impl IntoChildren) -> Wrap {
    let object = WrapObject {
        axis: Axis::Horizontal,
        spacing: 0.0,
        run_spacing: 0.0,
        main: MainAlign::Start,
        runs: MainAlign::Start,
        cross: CrossAlign::Start,
        mirrored: false,
        absent: Vec::new(),
    };
    Wrap {
        object,
        children: children.into_children(),
    }
}

/// The widget that [`wrap`] makes.
#[derive(Clone, Debug)]
pub struct Wrap {
    object: WrapObject,
    children: Vec<Widget>,
}

impl Wrap {
    /// Makes the runs columns.
    #[must_use]
    pub fn vertical(mut self) -> Self {
        self.object.axis = Axis::Vertical;
        self
    }

    /// Leaves space between the children of a run. A child that is `None` gets none.
    #[must_use]
    pub fn spacing(mut self, spacing: f64) -> Self {
        self.object.spacing = spacing;
        self
    }

    /// Leaves space between runs.
    #[must_use]
    pub fn run_spacing(mut self, spacing: f64) -> Self {
        self.object.run_spacing = spacing;
        self
    }

    /// Sets where children go along their run.
    #[must_use]
    pub fn main_align(mut self, align: MainAlign) -> Self {
        self.object.main = align;
        self
    }

    /// Sets where the runs go, if there is room to spare.
    #[must_use]
    pub fn run_align(mut self, align: MainAlign) -> Self {
        self.object.runs = align;
        self
    }

    /// Sets where children go across their run. `Stretch` and `Baseline` count as `Start`.
    #[must_use]
    pub fn cross_align(mut self, align: CrossAlign) -> Self {
        self.object.cross = align;
        self
    }
}

into_widget!(render Wrap);

impl RenderWidget for Wrap {
    type Object = WrapObject;

    fn create(&self, cx: &mut BuildCx) -> WrapObject {
        WrapObject {
            mirrored: cx.direction() == TextDirection::Rtl,
            absent: absent(&self.children),
            ..self.object
        }
    }

    fn update(&self, object: &mut WrapObject, cx: &mut BuildCx) -> Dirty {
        Dirty::Layout.set(object, &self.create(cx))
    }

    fn children(&self) -> &[Widget] {
        &self.children
    }
}

#[derive(Clone, PartialEq, Debug)]
pub struct WrapObject {
    axis: Axis,
    spacing: f64,
    run_spacing: f64,
    main: MainAlign,
    runs: MainAlign,
    cross: CrossAlign,
    mirrored: bool,
    absent: Vec<usize>,
}

struct Run {
    children: Range<usize>,
    length: f64,
    breadth: f64,
}

impl WrapObject {
    fn present(&self, cx: &MeasureCx) -> Vec<Child> {
        let children = cx.children().enumerate();
        children
            .filter(|(index, _)| self.absent.binary_search(index).is_err())
            .map(|(_, child)| child)
            .collect()
    }

    /// The runs, and the size that they take together.
    fn break_runs(&self, sizes: &[Size], limit: f64) -> (Vec<Run>, Size) {
        let mut runs: Vec<Run> = Vec::new();
        for (index, &size) in sizes.iter().enumerate() {
            let (length, breadth) = (self.axis.extent(size), self.axis.cross().extent(size));
            match runs.last_mut() {
                // An exact fit stays, whatever the rounding.
                Some(run) if run.length + self.spacing + length <= limit + 1e-9 => {
                    run.children.end += 1;
                    run.length += self.spacing + length;
                    run.breadth = run.breadth.max(breadth);
                }
                _ => runs.push(Run {
                    children: index..index + 1,
                    length,
                    breadth,
                }),
            }
        }
        let longest = runs.iter().fold(0.0, |most, run| run.length.max(most));
        let gaps = self.run_spacing * runs.len().saturating_sub(1) as f64;
        let size = self.axis.size(
            longest,
            runs.iter().fold(gaps, |sum, run| sum + run.breadth),
        );
        (runs, size)
    }
}

impl RenderObject for WrapObject {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        let (axis, children) = (self.axis, self.present(cx));
        let limit = axis.extent(constraints.max);
        let given = Constraints::loose(axis.size(limit, f64::INFINITY));
        let sizes: Vec<Size> = children
            .iter()
            .map(|&child| cx.layout(child, given))
            .collect();
        let (runs, content) = self.break_runs(&sizes, limit);
        let size = constraints.constrain(content);
        let (mut across, between_runs) = self
            .runs
            .distribute(axis.cross().extent(size - content).max(0.0), runs.len());
        for run in runs {
            let free = (axis.extent(size) - run.length).max(0.0);
            let (mut along, between) = self.main.distribute(free, run.children.len());
            for index in run.children {
                let own = sizes[index];
                let slack = run.breadth - axis.cross().extent(own);
                let inset = match self.cross {
                    CrossAlign::End => slack,
                    CrossAlign::Center => slack / 2.0,
                    _ => 0.0,
                };
                let Point { x, y } = axis.point(along, across + inset);
                cx.place(
                    children[index],
                    (
                        if self.mirrored {
                            size.width - own.width - x
                        } else {
                            x
                        },
                        y,
                    ),
                );
                along += axis.extent(own) + self.spacing + between;
            }
            across += run.breadth + self.run_spacing + between_runs;
        }
        size
    }

    fn intrinsic(&mut self, cx: &mut MeasureCx, query: Intrinsic) -> f64 {
        let (axis, is_lengthwise) = (self.axis, query.axis == self.axis);
        let limit = if is_lengthwise {
            f64::INFINITY
        } else {
            query.cross
        };
        let least = is_lengthwise && query.least;
        let sizes: Vec<Size> = (self.present(cx).into_iter())
            .map(|child| {
                let length = cx
                    .intrinsic(
                        child,
                        Intrinsic {
                            axis,
                            cross: f64::INFINITY,
                            least,
                        },
                    )
                    .min(limit);
                axis.size(
                    length,
                    cx.intrinsic(
                        child,
                        Intrinsic {
                            axis: axis.cross(),
                            cross: length,
                            least,
                        },
                    ),
                )
            })
            .collect();
        query
            .axis
            .extent(self.break_runs(&sizes, if least { 0.0 } else { limit }).1)
    }
}

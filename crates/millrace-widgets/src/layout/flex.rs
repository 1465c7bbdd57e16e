//! Rows and columns.

use millrace_tree::*;

use super::absent;

/// Lays its children out side by side, from the start of the text direction.
///
/// ```
/// # use millrace_widgets::*;
/// let tester = Tester::new(row((text("Name"), spacer(), text("Price"))).spacing(8.0));
/// assert_eq!(tester.bounds("Price").x1.round(), 800.0);
/// ```
#[track_caller]
#[must_use]
pub fn row(children: impl IntoChildren) -> Flex {
    flex(Axis::Horizontal, children)
}

/// Lays its children out from top to bottom.
#[track_caller]
#[must_use]
pub fn column(children: impl IntoChildren) -> Flex {
    flex(Axis::Vertical, children)
}

/// A [`row`] or a [`column()`], by `axis`.
#[track_caller]
#[must_use]
pub fn flex(axis: Axis, children: impl IntoChildren) -> Flex {
    let (main, cross) = Default::default();
    let settings = Settings {
        axis,
        main,
        cross,
        spacing: 0.0,
        shrink: false,
        mirrored: false,
    };
    Flex {
        settings,
        children: children.into_children(),
    }
}

/// Where a row or a column puts the room that its children leave.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub enum MainAlign {
    /// After them.
    #[default]
    Start,
    /// Before them.
    End,
    /// Half before and half after.
    Center,
    /// Between them.
    SpaceBetween,
    /// Between them, with half as much at each end.
    SpaceAround,
    /// Between them and at each end, equally.
    SpaceEvenly,
}

impl MainAlign {
    /// The space before the first of `count` children, and the extra space between two.
    pub(super) fn distribute(self, free: f64, count: usize) -> (f64, f64) {
        let count = count.max(1) as f64;
        match self {
            Self::Start => (0.0, 0.0),
            Self::End => (free, 0.0),
            Self::Center => (free / 2.0, 0.0),
            Self::SpaceBetween => (0.0, free / (count - 1.0).max(1.0)),
            Self::SpaceAround => (free / count / 2.0, free / count),
            Self::SpaceEvenly => (free / (count + 1.0), free / (count + 1.0)),
        }
    }
}

/// Where a row or a column puts each child across its axis.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub enum CrossAlign {
    /// At the top of a row, or the start of a column.
    Start,
    /// At the other side.
    End,
    /// In the middle.
    #[default]
    Center,
    /// Across all the room.
    Stretch,
    /// With the first lines of text level. In a column this is `Start`.
    Baseline,
}

/// The widget that [`row`], [`column()`] and [`flex`] make.
#[derive(Clone, Debug)]
pub struct Flex {
    settings: Settings,
    children: Vec<Widget>,
}

#[derive(Clone, Copy, PartialEq, Debug)]
struct Settings {
    axis: Axis,
    main: MainAlign,
    cross: CrossAlign,
    spacing: f64,
    shrink: bool,
    mirrored: bool,
}

impl Flex {
    /// Adds a child.
    #[must_use]
    #[track_caller]
    pub fn child(mut self, child: impl IntoWidget) -> Self {
        self.children.push(child.into_widget());
        self
    }

    /// Adds children.
    #[must_use]
    #[track_caller]
    pub fn extend(mut self, children: impl IntoChildren) -> Self {
        self.children.append(&mut children.into_children());
        self
    }

    /// Leaves space between children. A child that is `None` gets none.
    #[must_use]
    pub fn spacing(mut self, spacing: f64) -> Self {
        self.settings.spacing = spacing;
        self
    }

    /// Sets where the children go along the axis.
    #[must_use]
    pub fn main_align(mut self, align: MainAlign) -> Self {
        self.settings.main = align;
        self
    }

    /// Sets where the children go across the axis.
    #[must_use]
    pub fn cross_align(mut self, align: CrossAlign) -> Self {
        self.settings.cross = align;
        self
    }

    /// Makes this only as long as its children, in place of all the room.
    #[must_use]
    pub fn shrink(mut self) -> Self {
        self.settings.shrink = true;
        self
    }
}

into_widget!(render Flex);

impl RenderWidget for Flex {
    type Object = FlexObject;

    fn create(&self, cx: &mut BuildCx) -> FlexObject {
        let settings = Settings {
            mirrored: cx.direction() == TextDirection::Rtl,
            ..self.settings
        };
        FlexObject {
            settings,
            absent: absent(&self.children),
            overflows: false,
            widest: 0.0,
            breadth: 0.0,
        }
    }

    fn update(&self, object: &mut FlexObject, cx: &mut BuildCx) -> Dirty {
        let new = self.create(cx);
        Dirty::Layout.set(&mut object.settings, &new.settings)
            | Dirty::Layout.set(&mut object.absent, &new.absent)
    }

    fn children(&self) -> &[Widget] {
        &self.children
    }
}

/// Makes a child of a row or a column fill its share of the room that the others leave.
#[track_caller]
#[must_use]
pub fn expanded(child: impl IntoWidget) -> Flexible {
    Flexible {
        share: Expanded {
            factor: 1.0,
            tight: true,
        },
        child: child.into_widget(),
    }
}

/// Like [`expanded`], but the child may be smaller than its share.
#[track_caller]
#[must_use]
pub fn flexible(child: impl IntoWidget) -> Flexible {
    Flexible {
        share: Expanded {
            factor: 1.0,
            tight: false,
        },
        child: child.into_widget(),
    }
}

/// Empty room that pushes the children on either side of it apart.
#[must_use]
pub fn spacer() -> Flexible {
    expanded(())
}

/// The widget that [`expanded`], [`flexible`] and [`spacer`] make.
#[derive(Clone, Debug)]
pub struct Flexible {
    share: Expanded,
    child: Widget,
}

impl Flexible {
    /// Sets the weight of this child's share. It is 1 by default, and 0 turns sharing off.
    #[must_use]
    pub fn flex(mut self, factor: u32) -> Self {
        self.share.factor = factor.into();
        self
    }
}

impl IntoWidget for Flexible {
    fn into_widget(self) -> Widget {
        Widget::parent_data(self.share, self.child)
    }
}

#[derive(Clone, Copy, PartialEq, Debug)]
struct Expanded {
    factor: f64,
    tight: bool,
}

impl ParentData for Expanded {
    type Parent = Flex;
}

fn share_of(cx: &MeasureCx, child: Child) -> Option<Expanded> {
    cx.data::<Expanded>(child)
        .copied()
        .filter(|share| share.factor > 0.0)
}

pub struct FlexObject {
    settings: Settings,

    absent: Vec<usize>,
    overflows: bool,
    /// Across the axis, in the latest layout: the largest child, and this object.
    widest: f64,
    breadth: f64,
}

impl FlexObject {
    fn gaps(&self, cx: &MeasureCx) -> f64 {
        self.settings.spacing * cx.children().len().saturating_sub(self.absent.len() + 1) as f64
    }

    /// Lays every child out, and returns the room they take with the spacing.
    fn size_children(&self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        let Settings {
            axis,
            cross,
            shrink,
            ..
        } = self.settings;
        let (room, breadth) = (
            axis.extent(constraints.max),
            axis.cross().extent(constraints.max),
        );
        let stretches = cross == CrossAlign::Stretch;
        if stretches && !breadth.is_finite() {
            cx.report(
                "a row or column cannot stretch its children across unbounded room. Give it a \
                 size in that direction, or use another `cross_align`",
            );
        }
        let least = if stretches && breadth.is_finite() {
            breadth
        } else {
            0.0
        };
        let along = |min, max| Constraints::new(axis.size(min, least), axis.size(max, breadth));

        let (mut length, mut widest) = (self.gaps(cx), 0.0_f64);
        let mut sharing = Vec::new();
        for child in cx.children() {
            match share_of(cx, child) {
                Some(share) if room.is_finite() => {
                    sharing.push((child, share));
                    continue;
                }
                Some(share) if share.tight || !shrink => cx.report_child(
                    child,
                    "this child asks for a share of its row's or column's room, but that room is \
                     unbounded, as it is in a scroll view or another row or column. Make that \
                     row or column, or the field or tile that it is part of, `expanded` in its \
                     parent, or give it a size; or `shrink` it and use `flexible`",
                ),
                _ => {}
            }
            let size = cx.layout(child, along(0.0, f64::INFINITY));
            (length, widest) = (
                length + axis.extent(size),
                widest.max(axis.cross().extent(size)),
            );
        }
        let factors: f64 = sharing.iter().map(|(_, share)| share.factor).sum();
        let free = (room - length).max(0.0);
        for (child, Expanded { factor, tight }) in sharing {
            let most = free * factor / factors;
            let size = cx.layout(child, along(if tight { most } else { 0.0 }, most));
            (length, widest) = (
                length + axis.extent(size),
                widest.max(axis.cross().extent(size)),
            );
        }
        axis.size(length, widest)
    }

    /// How far a child is from the start, across the axis.
    fn across(&self, child: Size) -> f64 {
        let slack = self.breadth - self.settings.axis.cross().extent(child);
        match self.settings.cross {
            CrossAlign::End => slack,
            CrossAlign::Center => slack / 2.0,
            _ => 0.0,
        }
    }

    /// The most that any child reaches above, and below, its baseline.
    fn baseline_reach(cx: &mut LayoutCx) -> (f64, f64) {
        cx.children().fold((0.0, 0.0), |(above, below), child| {
            match cx.child_baseline(child) {
                Some(baseline) => (
                    baseline.max(above),
                    (cx.child_size(child).height - baseline).max(below),
                ),
                None => (above, below),
            }
        })
    }
}

impl RenderObject for FlexObject {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        let Settings {
            axis,
            main,
            cross,
            spacing,
            shrink,
            mirrored,
        } = self.settings;
        let content = self.size_children(cx, constraints);
        let by_baseline = cross == CrossAlign::Baseline && axis == Axis::Horizontal;
        let (above, below) = if by_baseline {
            Self::baseline_reach(cx)
        } else {
            (0.0, 0.0)
        };
        let length = axis.extent(if shrink || !constraints.is_bounded(axis) {
            content
        } else {
            constraints.max
        });
        let size = constraints
            .constrain(axis.size(length, axis.cross().extent(content).max(above + below)));

        (self.widest, self.breadth) = (axis.cross().extent(content), axis.cross().extent(size));
        let free = axis.extent(size) - axis.extent(content);
        let overflowed = std::mem::replace(&mut self.overflows, free < -0.5);
        if self.overflows && !overflowed {
            cx.warn(format_args!(
                "the children overflow their row or column by {:.0} pixels. Make one of them \
                 flexible, or put them in a scroll view",
                -free
            ));
        }
        let children = cx.children();
        let (mut along, between) = main.distribute(
            free.max(0.0),
            children.len().saturating_sub(self.absent.len()),
        );
        let mut absent = self.absent.iter().peekable();
        for (index, child) in children.enumerate() {
            let own = cx.child_size(child);
            let across = match by_baseline {
                true => cx
                    .child_baseline(child)
                    .map_or(0.0, |baseline| above - baseline),
                false => self.across(own),
            };
            let Point { x, y } = axis.point(along, across);
            cx.place(
                child,
                (
                    if mirrored {
                        size.width - own.width - x
                    } else {
                        x
                    },
                    y,
                ),
            );
            if absent.next_if_eq(&&index).is_none() {
                along += axis.extent(own) + spacing + between;
            }
        }
        if by_baseline {
            cx.set_baseline(Some(above));
        }
        size
    }

    /// A row of a column that changes only its width, and is not the widest, moves no other.
    fn absorb_resize(&mut self, cx: &mut LayoutCx, child: Child, before: Size) -> bool {
        let now = cx.child_size(child);
        let is_local = self.settings.axis == Axis::Vertical
            && now.height == before.height
            && before.width < self.widest
            && now.width <= self.widest;
        if is_local {
            let across = self.across(now);
            let x = if self.settings.mirrored {
                self.breadth - now.width - across
            } else {
                across
            };
            cx.place(child, (x, cx.child_position(child).y));
        }
        is_local
    }

    fn intrinsic(&mut self, cx: &mut MeasureCx, query: Intrinsic) -> f64 {
        let axis = self.settings.axis;
        let (mut fixed, mut factors, mut per_factor, mut widest) =
            (self.gaps(cx), 0.0, 0.0_f64, 0.0_f64);
        let lengthwise = if query.axis == axis {
            query
        } else {
            Intrinsic {
                axis,
                cross: f64::INFINITY,
                least: false,
            }
        };
        for child in cx.children() {
            let length = cx.intrinsic(child, lengthwise);
            match share_of(cx, child) {
                Some(Expanded { factor, .. }) => {
                    (factors, per_factor) = (factors + factor, per_factor.max(length / factor))
                }
                None => fixed += length,
            }
        }
        if query.axis == axis {
            return fixed + factors * per_factor;
        }
        for child in cx.children() {
            let cross = match share_of(cx, child) {
                Some(share) => (query.cross - fixed).max(0.0) * share.factor / factors,
                None => cx.intrinsic(child, lengthwise),
            };
            widest = widest.max(cx.intrinsic(child, Intrinsic { cross, ..query }));
        }
        widest
    }
}

//! The layer of a surface that its descendants paint on.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::rc::Rc;

use millrace_widgets::*;

const NO_MATERIAL: &str = "ink needs a Material above it to paint on, and this widget has none. \
    Put it inside a `scaffold`, a `card` or a `dialog`, or wrap it in `material(..)`";

/// What a descendant paints on a sheet, in its own coordinates.
pub(super) trait Stain {
    fn paint(&self, canvas: &mut Canvas, size: Size);

    /// Whether it goes below all the stains that do not.
    fn is_ground(&self) -> bool {
        false
    }

    fn is_blank(&self) -> bool {
        false
    }

    /// Catches up with the clock, and returns whether it is still changing.
    fn advance(&self, _: &Cx) -> bool {
        false
    }
}

/// Orders stains: grounds first, and then by age.
type Place = (bool, u64);
/// A stain, and the element at whose place it is painted.
type Owned = (ElementId, Rc<dyn Stain>);

#[derive(Default)]
pub(super) struct Sheet {
    canvas: Cell<Option<ElementId>>,
    stains: RefCell<BTreeMap<Place, Owned>>,
    serial: Cell<u64>,
}

impl Sheet {
    fn repaint(&self, cx: &mut Cx) {
        if let Some(canvas) = self.canvas.get() {
            cx.update_object(canvas, |_: &mut SheetCanvas| Dirty::Paint);
        }
    }
}

/// Paints a sheet. It is the content's sibling, so neither repaints the other.
#[derive(Clone)]
pub(super) struct SheetCanvas {
    pub sheet: Rc<Sheet>,
    /// The surface's shape.
    pub outline: Decoration,
}

impl RenderWidget for SheetCanvas {
    type Object = Self;

    fn create(&self, cx: &mut BuildCx) -> Self {
        self.sheet.canvas.set(Some(cx.id()));
        self.clone()
    }

    fn update(&self, object: &mut Self, _: &mut BuildCx) -> Dirty {
        Dirty::Paint.set(&mut object.outline, &self.outline)
    }
}

impl RenderObject for SheetCanvas {
    fn paint(&mut self, cx: &mut PaintCx) {
        let (bounds, depth) = (cx.size().to_rect(), cx.depth());
        for (owner, stain) in self.sheet.stains.borrow().values() {
            cx.follow(*owner);
            let Some((viewport, transform, size)) = placement(cx, *owner) else {
                continue;
            };
            cx.push_clip(self.outline.shape(bounds));
            cx.push_clip(viewport);
            cx.push_transform(transform);
            stain.paint(cx, size);
            cx.pop_to(depth);
        }
    }

    fn is_repaint_boundary(&self) -> bool {
        true
    }
}

/// What the scroll views between leave of the sheet, and the owner's transform and size.
fn placement(cx: &PaintCx, owner: ElementId) -> Option<(Rect, Affine, Size)> {
    let (canvas, owner) = (cx.get(cx.id())?, cx.get(owner)?);
    let clip = owner.clip();
    // Clips above the surface apply by themselves, and move with it.
    let viewport = if clip == canvas.clip() {
        cx.size().to_rect()
    } else {
        canvas.to_window().inverse().transform_rect_bbox(clip)
    };
    let transform = owner.transform_to(canvas);
    (owner.is_shown() && transform.is_finite() && clip.area() > 0.0)
        .then(|| (viewport, transform, owner.size()))
}

/// Keeps a stain on the nearest sheet, at the place of its child.
pub(super) struct Stained {
    pub stain: Rc<dyn Stain>,
    pub child: Widget,
}

#[derive(Default)]
pub(super) struct Holding {
    held: Option<(Rc<Sheet>, Place)>,
    ticker: Option<Job>,
}

impl Holding {
    fn let_go(&mut self, cx: &mut Cx) {
        if let Some((sheet, place)) = self.held.take() {
            sheet.stains.borrow_mut().remove(&place);
            sheet.repaint(cx);
        }
    }

    /// Puts the stain on the sheet as it is now, and returns whether it is still changing.
    fn show(&mut self, sheet: &Rc<Sheet>, stain: &Rc<dyn Stain>, cx: &mut Cx) -> bool {
        let changing = stain.advance(cx);
        let moved = (self.held.as_ref()).is_some_and(|(held, _)| !Rc::ptr_eq(held, sheet));
        if moved || stain.is_blank() {
            self.let_go(cx);
        }
        if !stain.is_blank() {
            let (_, place) = self.held.get_or_insert_with(|| {
                let serial = sheet.serial.replace(sheet.serial.get() + 1);
                (sheet.clone(), (!stain.is_ground(), serial))
            });
            (sheet.stains.borrow_mut()).insert(*place, (cx.id(), stain.clone()));
            sheet.repaint(cx);
        }
        changing
    }
}

impl StatefulWidget for Stained {
    type State = Holding;

    fn init(&self, _: &mut StateCx<Self>) -> Holding {
        Holding::default()
    }

    fn past_state(&self, _: &Self, _: &Holding, cx: &mut StateCx<Self>) -> Option<Holding> {
        Some(self.init(cx))
    }

    fn build(&self, holding: &mut Holding, cx: &mut StateCx<Self>) -> impl IntoWidget {
        let Some(sheet) = cx.inherited::<Sheet>() else {
            cx.fail(NO_MATERIAL)
        };
        let changing = holding.show(&sheet, &self.stain, cx);
        if changing && !holding.ticker.is_some_and(|ticker| cx.is_running(ticker)) {
            let handle = cx.handle();
            holding.ticker = Some(Cx::ticker(cx, move |cx, _| {
                let changing = handle.update_quietly(cx, |holding, cx| {
                    let (sheet, stain) = (holding.held.clone(), &cx.widget().stain);
                    sheet.is_some_and(|(sheet, _)| holding.show(&sheet, stain, cx))
                });
                match changing {
                    Some(true) => ControlFlow::Continue(()),
                    _ => ControlFlow::Break(()),
                }
            }));
        }
        self.child.clone()
    }

    fn deactivate(&self, holding: &mut Holding, cx: &mut Cx) {
        holding.let_go(cx);
    }
}

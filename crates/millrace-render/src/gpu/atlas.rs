//! Pages of texels for glyphs, path masks, gradients and images, kept within a budget.
//!
//! A frame adds all the pages it needs. Only once it has been submitted are pages dropped, least
//! recently used first, so nothing that a frame refers to can move under it.

use etagere::AtlasAllocator;
use kurbo::{Rect, Size};

use super::device::{Device, Texture};

/// The side of a shared page, which every adapter supports. See [`Device::texture`].
const PAGE_SIDE: u32 = 2040;
/// Anything with more texels than this, or too long for a shared page, gets a page of its own.
const MAX_SHARED_TEXELS: u32 = 512 * 512;
/// A page that this many frames have not used is dropped even within the budget.
const IDLE_FRAMES: u64 = 600;
/// One frame may go this many bytes over the budget. Past that the CPU draws it.
const MAX_OVERDRAFT: usize = 1 << 30;

/// Texels in a page.
#[derive(Clone, Copy)]
pub(super) struct Region {
    pub(super) page: u32,
    pub(super) at: [u16; 2],
    pub(super) size: [u16; 2],
}

impl Region {
    pub(super) fn rect(self) -> Rect {
        let ([x, y], [width, height]) = (self.at.map(f64::from), self.size.map(f64::from));
        Rect::new(x, y, x + width, y + height)
    }
}

struct Page {
    texture: Texture,
    free_space: Option<AtlasAllocator>,
    created: u64,
    last_used: u64,
}

pub(super) struct Atlas {
    gpu: Device,
    pages: Vec<Option<Page>>,
    budget: usize,
    bytes: usize,
    frame: u64,
    /// Whether this frame asked for something that could not be had.
    pub(super) exhausted: bool,
}

fn bytes_of(size: Size) -> usize {
    size.area() as usize * 4
}

impl Atlas {
    pub(super) fn new(gpu: Device, budget: usize) -> Self {
        Self {
            gpu,
            pages: Vec::new(),
            budget,
            bytes: 0,
            frame: 0,
            exhausted: false,
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    pub(super) fn max_side(&self) -> u32 {
        self.gpu.max_side
    }

    pub(super) fn texture(&self, page: u32) -> &Texture {
        &self.pages[page as usize]
            .as_ref()
            .expect("caches forget dropped pages")
            .texture
    }

    pub(super) fn has(&self, page: u32) -> bool {
        self.pages[page as usize].is_some()
    }

    /// Notes that this frame reads `page`.
    pub(super) fn touch(&mut self, page: u32) {
        if let Some(page) = &mut self.pages[page as usize] {
            page.last_used = self.frame;
        }
    }

    /// Uploads `part` of a picture of premultiplied pixels, `width` of them to a row.
    pub(super) fn add(&mut self, pixels: &[u8], width: usize, part: Rect) -> Option<Region> {
        let size = [part.width() as u32, part.height() as u32];
        let place = self.allocate(size);
        self.exhausted |= place.is_none();
        let (page, at) = place?;
        let first = (part.y0 as usize * width + part.x0 as usize) * 4;
        self.gpu.write(
            &self.texture(page).texture,
            at,
            size,
            &pixels[first..],
            width * 4,
        );
        Some(Region {
            page,
            at: at.map(|value| value as u16),
            size: size.map(|value| value as u16),
        })
    }

    fn allocate(&mut self, [width, height]: [u32; 2]) -> Option<(u32, [u32; 2])> {
        if width.max(height) > PAGE_SIDE || width * height > MAX_SHARED_TEXELS {
            return Some((self.add_page([width, height], None)?, [0, 0]));
        }
        let wanted = etagere::size2(width as i32, height as i32);
        let existing = self.pages.iter_mut().enumerate().find_map(|(index, page)| {
            Some((
                index as u32,
                page.as_mut()?.free_space.as_mut()?.allocate(wanted)?,
            ))
        });
        let (page, allocation) = existing.or_else(|| {
            let mut space = AtlasAllocator::new(etagere::size2(PAGE_SIDE as i32, PAGE_SIDE as i32));
            let allocation = space.allocate(wanted)?;
            Some((self.add_page([PAGE_SIDE; 2], Some(space))?, allocation))
        })?;
        Some((
            page,
            allocation
                .rectangle
                .min
                .to_array()
                .map(|value| value as u32),
        ))
    }

    fn add_page(
        &mut self,
        [width, height]: [u32; 2],
        free_space: Option<AtlasAllocator>,
    ) -> Option<u32> {
        let size = Size::new(width.into(), height.into());
        let affordable = self.bytes + bytes_of(size) <= self.budget.saturating_add(MAX_OVERDRAFT);
        if width.max(height) > self.gpu.max_side || !affordable {
            return None;
        }
        self.bytes += bytes_of(size);
        let texture = self.gpu.texture(size, wgpu::TextureUsages::COPY_DST);
        let index = self
            .pages
            .iter()
            .position(Option::is_none)
            .unwrap_or_else(|| {
                self.pages.push(None);
                self.pages.len() - 1
            });
        self.pages[index] = Some(Page {
            texture,
            free_space,
            created: crate::fresh_id(),
            last_used: self.frame,
        });
        Some(index as u32)
    }

    /// Drops pages until the budget holds. If it returns true, caches must forget those pages.
    pub(super) fn end_frame(&mut self) -> bool {
        let before = self.bytes;
        let age = |page: &Page| (page.last_used, page.created);
        while let Some(oldest) = (self.pages.iter_mut().filter(|page| page.is_some()))
            .min_by_key(|page| page.as_ref().map(age))
            && let Some(page) = oldest.take_if(|page| {
                self.bytes > self.budget || self.frame - page.last_used > IDLE_FRAMES
            })
        {
            self.bytes -= bytes_of(page.texture.size);
        }
        self.frame += 1;
        self.exhausted = false;
        self.bytes < before
    }
}

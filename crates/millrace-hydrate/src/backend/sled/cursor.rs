//! Takes numbers and byte strings off the front of bytes that may be damaged.

/// The bytes that are left. Numbers are little-endian.
pub(super) struct Cursor<'a>(pub(super) &'a [u8]);

impl<'a> Cursor<'a> {
    pub(super) fn take(&mut self, count: u64) -> Option<&'a [u8]> {
        self.0.split_off(..usize::try_from(count).ok()?)
    }

    pub(super) fn u8(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    pub(super) fn u32(&mut self) -> Option<u32> {
        Some(u32::from_le_bytes(self.take(4)?.try_into().ok()?))
    }

    pub(super) fn u64(&mut self) -> Option<u64> {
        Some(u64::from_le_bytes(self.take(8)?.try_into().ok()?))
    }

    /// sled's short form of a number.
    pub(super) fn varint(&mut self) -> Option<u64> {
        let mut next = || self.u8().map(u64::from);
        Some(match next()? {
            first @ ..=240 => first,
            first @ 241..=248 => 240 + 256 * (first - 241) + next()?,
            249 => 2288 + 256 * next()? + next()?,
            first => (0..first - 247).try_fold(0, |sum, at| Some(sum | next()? << (8 * at)))?,
        })
    }

    /// A string that follows its length, as sled writes it.
    pub(super) fn string(&mut self) -> Option<&'a [u8]> {
        let length = self.varint()?;
        self.take(length)
    }
}

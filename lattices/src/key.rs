/// A key of a [`Map`](crate::Map): anything that fits in 32 bits, such as an index of your own.
pub trait Key: Copy + Eq {
    /// A number that no other key has. A map lists its keys in the order of these.
    fn bits(self) -> u32;
}

macro_rules! narrow_keys {
    ($($key:ty),*) => {$(
        impl Key for $key {
            #[inline]
            fn bits(self) -> u32 {
                self.into()
            }
        }
    )*};
}

narrow_keys!(u8, u16, u32, char);

/// Panics on a key of 2³² or more.
impl Key for usize {
    #[inline]
    fn bits(self) -> u32 {
        self.try_into().unwrap_or_else(|_| panic!("the key {self} does not fit in 32 bits"))
    }
}

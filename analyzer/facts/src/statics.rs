//! The objects that exist before the program starts: its globals and the library's.

use parfix_domains::{
    Age, Contents, Fill, Float, Int, Map, Object, ObjectId, Offset, Pointer, Size, Value,
};
use parfix_ir::{Datum, Global, Operand, Program};
use parfix_libc::{LibcObject, STREAM_BYTES, external_target};

use runtime::Executor;

use crate::effects::Effects;
use crate::options::FactOptions;
use crate::points_to::PointsTo;
use crate::sites::{Site, SiteKind, StaticSites};

/// The objects of so many sites are made by one task.
const BATCH: usize = 64;
/// The tables of `<ctype.h>` take indices from -128 to 255.
const TABLE_ENTRIES: u64 = 384;
/// The last offset in a `struct dirent` at which its name may end.
const NAME_END: i64 = 19 + 255;

/// Gives each static site its address, and returns the objects that belong in the state. The others
/// become the `fixed` objects of their sites.
pub fn initialize(
    program: &Program,
    options: &FactOptions,
    found: &mut PointsTo,
    effects: &Effects,
    executor: &Executor,
) -> Map<Object> {
    let big_endian = program.target.big_endian;
    let word = u32::from(program.target.pointer_bytes);
    for (site, number) in found.sites.iter_mut().zip(0..) {
        let id = ObjectId::new(number, Age::Recent);
        match site.kind {
            SiteKind::Global(global) => address_global(site, id, &program.globals[global.index()]),
            SiteKind::Function(function) if program.functions[function.index()].weak => {
                site.address = Pointer::to(id, 0, 0).or_null();
            }
            SiteKind::Function(_) => site.address = Pointer::to(id, 0, 0),
            SiteKind::Libc(object) => site.address = libc_address(object, word),
            _ => {}
        }
    }
    let maker = Maker { sites: &found.sites, statics: found.statics, word, big_endian };
    let make = |number: usize| {
        let written = effects.all.written.contains(number);
        let site = &found.sites[number];
        let anything = |size| Object::new(size, Contents::filled(Fill::ANY, big_endian));
        let (object, fixed) = match site.kind {
            SiteKind::Libc(object) => {
                let needed = object == LibcObject::Arguments || written && !object.is_fixed();
                (maker.libc_object(object), !needed)
            }
            SiteKind::Global(global) => {
                let global = &program.globals[global.index()];
                let fixed = global.constant || !written;
                (maker.global(global, fixed, options), fixed)
            }
            SiteKind::Function(_) => (anything(Size::exact(0)), true),
            _ => return None,
        };
        Some((number, object, fixed))
    };
    let count = found.sites.len();
    let batch = |start| (start..count.min(start + BATCH)).filter_map(make).collect::<Vec<_>>();
    let mut initial = Map::default();
    for (number, object, fixed) in
        executor.map((0..count).step_by(BATCH), batch).into_iter().flatten()
    {
        let site = &mut found.sites[number];
        if fixed {
            site.fixed = Some(object);
        } else if let Some(id) = site.address.targets.only() {
            initial.insert(id, object);
        }
    }
    initial
}

fn address_global(site: &mut Site, id: ObjectId, global: &Global) {
    site.address = Pointer::to(id, 0, global.shape.bytes);
    if global.weak {
        site.address = site.address.or_null();
    }
    let mut text = match global.initializer.as_deref().filter(|_| global.constant) {
        Some([Datum::Bytes { offset: 0, bytes }]) => bytes.clone(),
        Some([]) if global.shape.bytes == 1 => Vec::new(),
        _ => return,
    };
    if text.len() as u64 + 1 == global.shape.bytes {
        text.push(0);
    }
    if text.len() as u64 == global.shape.bytes && text.last() == Some(&0) {
        site.address.literal = true;
        site.text = Some(text);
    }
}

fn libc_size(object: LibcObject, word: u32) -> Size {
    use LibcObject::*;
    let word = u64::from(word);
    match object {
        Collapsed | Outside | Hardware => Size::range(0, u128::MAX),
        // A program has a name, and no system passes it 2^24 arguments.
        Arguments | HostAddressList => Size::range((2 * word).into(), (word << 24).into()),
        TextList => Size::range(word.into(), u128::MAX),
        ArgumentText | Text | Translation => Size::range(1, 1 << 30),
        // A year may have up to 11 characters, and the library has room for at least four.
        Date => Size::range(26, 33),
        DottedAddress => Size::exact(16),
        // An address of IPv4 or IPv6 follows the struct.
        AddressList => Size::range((32 + 4 * word).into(), (44 + 4 * word).into()),
        InterfaceList => Size::exact(7 * word),
        Host => Size::exact(3 * word + 8),
        HostAddress => Size::range(4, 16),
        Mount => Size::exact(4 * word + 8),
        Login => Size::exact(384),
        SystemName => Size::exact(6 * 65),
        Paths => Size::exact(3 * word),
        Descriptors => Size::exact(8),
        Environment | Log | Buffers | Sinks => Size::exact(word),
        SocketAddress => Size::range(16, 128),
        Stream => Size::exact(STREAM_BYTES),
        Errno => Size::exact(4),
        ClassTablePointer | CaseTablePointer | Tokenizer => Size::exact(word),
        ClassTable => Size::exact(2 * TABLE_ENTRIES),
        CaseTable => Size::exact(4 * TABLE_ENTRIES),
        Time => Size::exact(36u64.next_multiple_of(word) + 2 * word),
        User => Size::exact(5 * word + 8),
        Group => Size::exact(4 * word),
        DirectoryEntry => Size::exact(280),
        Locale => Size::exact(10 * word + 16),
        Service => Size::exact(3 * word + 8),
    }
}

fn libc_address(object: LibcObject, word: u32) -> Pointer {
    let size = libc_size(object, word).lo as u64;
    let start = match object {
        LibcObject::ClassTable | LibcObject::CaseTable => size / 3,
        _ => 0,
    };
    Pointer {
        literal: matches!(object, LibcObject::Text | LibcObject::Translation),
        ..Pointer::to(object.id(), start as i64, size)
    }
}

struct Maker<'a> {
    sites: &'a [Site],
    statics: StaticSites,
    word: u32,
    big_endian: bool,
}

impl Maker<'_> {
    fn address(&self, object: LibcObject) -> Value {
        self.sites[object.site() as usize].address.into()
    }

    fn global(&self, global: &Global, fixed: bool, options: &FactOptions) -> Object {
        let size = Size::exact(global.shape.bytes);
        let Some(data) = &global.initializer else {
            let mut contents = Contents::filled(Fill::ANY, self.big_endian);
            match (external_target(&global.name).filter(|_| options.libc), &*global.name) {
                (Some(Some(target)), _) => contents.write(0, self.word, self.address(target)),
                (Some(None), "optarg") => contents.write(0, self.word, Pointer::NULL.into()),
                (Some(None), "optind" | "opterr") => {
                    contents.write(0, 4, Int::constant(32, 1).into())
                }
                _ => {}
            }
            return Object::new(
                if size.lo == 0 { Size::range(0, u128::MAX) } else { size },
                contents,
            );
        };
        let mut contents = Contents::filled(Fill::ZERO, self.big_endian);
        contents.reserve_scalars(data.len());
        for datum in data {
            match datum {
                Datum::Bytes { offset, bytes } => contents.append_bytes(*offset as i64, bytes),
                Datum::Scalar { bytes: 0, .. } => {}
                Datum::Scalar { offset, bytes, value } => {
                    contents.append_scalar(*offset as i64, *bytes, self.scalar(value, *bytes));
                }
            }
        }
        if !fixed {
            contents.limit_detail();
        }
        Object::new(size, contents)
    }

    fn scalar(&self, operand: &Operand, bytes: u32) -> Value {
        let address = |site: u32| self.sites[site as usize].address;
        match *operand {
            Operand::Int { bits, value } if bytes <= 16 => Int::constant(bits, value)
                .resize(8 * bytes as u8, parfix_domains::Sign::Unsigned)
                .into(),
            Operand::Float { value, .. } => Float::range(value, value).into(),
            Operand::Null => Pointer::NULL.into(),
            Operand::Global { global, offset } if bytes == self.word => {
                address(self.statics.global(global)).moved(&Offset::exact(offset)).into()
            }
            Operand::Function(function) if bytes == self.word => {
                address(self.statics.function(function)).into()
            }
            // Padding and the like, which static storage has zeroed.
            Operand::Uninitialized(_) => Fill::ZERO.value(bytes),
            _ => Value::ANY,
        }
    }

    fn libc_object(&self, object: LibcObject) -> Object {
        use LibcObject::*;
        let (size, word) = (libc_size(object, self.word), i64::from(self.word));
        let mut contents = Contents::filled(Fill::ANY, self.big_endian);
        let mut put = |offsets: &[i64], target| {
            offsets.iter().for_each(|&at| contents.write(at, self.word, self.address(target)));
        };
        match object {
            Arguments | TextList | HostAddressList => {
                // The null at the end is added when an element is read.
                let text = self.address(match object {
                    Arguments => ArgumentText,
                    TextList => Text,
                    _ => HostAddress,
                });
                contents.fill(0..i64::MAX, Fill::NONE);
                contents.write_weakly(&Offset::range(0, size.hi, word as u64), self.word, text);
            }
            ArgumentText | Text | Translation | Date | DottedAddress => {
                return Object::new(size, contents).ending_with_zero();
            }
            DirectoryEntry => contents.fill(NAME_END..i64::MAX, Fill::ZERO),
            AddressList => {
                let own = self.address(object).to_pointer().moved(&Offset::exact(16 + 4 * word));
                contents.write(16 + word, self.word, own.into());
                contents.write(16, 4, Int::range(32, 16, 28).into());
                for (field, target) in [(2, Text), (3, AddressList)] {
                    let pointer = self.address(target).to_pointer().or_null();
                    contents.write(16 + field * word, self.word, pointer.into());
                }
            }
            InterfaceList => {
                put(&[word], Text);
                let others = [3, 4, 5].map(|field| (field, SocketAddress));
                for (field, target) in others.into_iter().chain([(0, InterfaceList)]) {
                    let pointer = self.address(target).to_pointer().or_null();
                    contents.write(field * word, self.word, pointer.into());
                }
            }
            Host => {
                put(&[0], Text);
                put(&[word], TextList);
                put(&[2 * word + 8], HostAddressList);
                contents.write(2 * word + 4, 4, Int::range(32, 4, 16).into());
            }
            Mount => put(&[0, word, 2 * word, 3 * word], Text),
            SystemName => {
                (1..=6).for_each(|name| contents.fill(65 * name - 1..65 * name, Fill::ZERO))
            }
            Paths => {
                put(&[word], TextList);
                contents.write(0, self.word, Int::range(8 * word as u8, 0, 1 << 30).into());
            }
            Descriptors => {
                let descriptor = Int::range(32, 0, i32::MAX.into());
                [0, 4].into_iter().for_each(|at| contents.write(at, 4, descriptor.into()));
            }
            ClassTablePointer => put(&[0], ClassTable),
            CaseTablePointer => put(&[0], CaseTable),
            CaseTable => {
                contents.fill(0..i64::MAX, Fill::NONE);
                contents.write_weakly(
                    &Offset::range(0, size.hi, 4),
                    4,
                    Int::range(32, -128, 255).into(),
                );
            }
            Time => {
                put(&[size.lo - word], Text);
                let year = i128::from(i32::MAX - 1900);
                let fields =
                    [(0, 60), (0, 59), (0, 23), (1, 31), (0, 11), (-year, year), (0, 6), (0, 365)];
                for ((lo, hi), field) in fields.into_iter().zip(0..) {
                    contents.write(4 * field, 4, Int::range(32, lo, hi).into());
                }
            }
            User => put(&[0, word, 2 * word + 8, 3 * word + 8, 4 * word + 8], Text),
            Group => {
                put(&[0, word], Text);
                put(&[3 * word], TextList);
            }
            Locale => put(&std::array::from_fn::<_, 10, _>(|field| field as i64 * word), Text),
            Service => {
                put(&[0], Text);
                put(&[word], TextList);
            }
            Tokenizer | Environment | Log | Buffers => {
                contents.write(0, self.word, Pointer::NULL.into())
            }
            HostAddress | Login | Sinks => {}
            Collapsed | Outside | Hardware | Stream | Errno | ClassTable | SocketAddress => {}
        }
        Object::new(size, contents)
    }
}

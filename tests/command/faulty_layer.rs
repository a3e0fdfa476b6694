//! A Vulkan layer that makes a sound driver fail. `drivers.rs` builds this file alone, as a shared library.
//!
//! It counts dispatches. It skips those from `SKIP_FROM` to `SKIP_TO`, and from `LOSE_FROM` on it answers each
//! wait with the loss of the device.

use std::ffi::{CStr, c_char, c_void};
use std::mem::transmute;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

type Handle = *mut c_void;
type Function = *const c_void;
type Lookup = unsafe extern "C" fn(Handle, *const c_char) -> Function;

const DEVICE_LOST: i32 = -4;
/// The kinds of structure in which the loader passes the next layer.
const INSTANCE_LINKS: i32 = 47;
const DEVICE_LINKS: i32 = 48;

/// Every structure in a chain begins with the first two members, and the loader's have all four.
#[repr(C)]
struct Chained {
    kind: i32,
    next: *mut Chained,
    purpose: i32,
    link: *const Link,
}

#[repr(C)]
struct Link {
    next: *const Link,
    for_instance: Lookup,
    /// Only in a device's link.
    for_device: Option<Lookup>,
}

static FOR_INSTANCE: OnceLock<Lookup> = OnceLock::new();
static FOR_DEVICE: OnceLock<Lookup> = OnceLock::new();
static DISPATCH: OnceLock<unsafe extern "C" fn(Handle, u32, u32, u32)> = OnceLock::new();
static WAIT: OnceLock<unsafe extern "C" fn(Handle, Handle, u64) -> i32> = OnceLock::new();
static DISPATCHES: AtomicU64 = AtomicU64::new(0);

fn has_reached(variable: &str) -> bool {
    std::env::var(variable).is_ok_and(|count| DISPATCHES.load(Relaxed) >= count.parse().unwrap())
}

/// Takes this layer's link out of the chain.
unsafe fn take_link<'a>(mut chained: *mut Chained, kind: i32) -> &'a Link {
    // SAFETY: the loader always puts such a structure in the chain, for the layers to advance.
    unsafe {
        while (*chained).kind != kind || (*chained).purpose != 0 {
            chained = (*chained).next;
        }
        let link = &*(*chained).link;
        (*chained).link = link.next;
        link
    }
}

unsafe extern "C" fn create_instance(info: *mut Chained, memory: Handle, made: Handle) -> i32 {
    type Own = unsafe extern "C" fn(*mut Chained, Handle, Handle) -> i32;
    // SAFETY: the arguments are passed on unchanged, to a function with this signature in Vulkan.
    unsafe {
        let next = FOR_INSTANCE.get_or_init(|| take_link(info, INSTANCE_LINKS).for_instance);
        transmute::<Function, Own>(next(std::ptr::null_mut(), c"vkCreateInstance".as_ptr()))(
            info, memory, made,
        )
    }
}

unsafe extern "C" fn create_device(
    gpu: Handle,
    info: *mut Chained,
    memory: Handle,
    made: Handle,
) -> i32 {
    type Own = unsafe extern "C" fn(Handle, *mut Chained, Handle, Handle) -> i32;
    // SAFETY: as for an instance.
    unsafe {
        let link = take_link(info, DEVICE_LINKS);
        FOR_DEVICE.get_or_init(|| link.for_device.unwrap());
        let next = (link.for_instance)(std::ptr::null_mut(), c"vkCreateDevice".as_ptr());
        transmute::<Function, Own>(next)(gpu, info, memory, made)
    }
}

unsafe extern "C" fn dispatch(commands: Handle, x: u32, y: u32, z: u32) {
    DISPATCHES.fetch_add(1, Relaxed);
    if !has_reached("SKIP_FROM") || has_reached("SKIP_TO") {
        // SAFETY: the caller's own arguments go to the driver's function.
        unsafe { DISPATCH.get().unwrap()(commands, x, y, z) }
    }
}

unsafe extern "C" fn wait(device: Handle, info: Handle, timeout: u64) -> i32 {
    // SAFETY: the caller's own arguments go to the driver's function.
    let result = unsafe { WAIT.get().unwrap()(device, info, timeout) };
    if has_reached("LOSE_FROM") { DEVICE_LOST } else { result }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn faulty_for_instance(instance: Handle, name: *const c_char) -> Function {
    // SAFETY: the loader gives a C string, and an instance that the next layer made.
    unsafe {
        match CStr::from_ptr(name).to_bytes() {
            b"vkCreateInstance" => create_instance as Function,
            b"vkCreateDevice" => create_device as Function,
            _ => FOR_INSTANCE.get().map_or(std::ptr::null(), |next| next(instance, name)),
        }
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn faulty_for_device(device: Handle, name: *const c_char) -> Function {
    // SAFETY: as for an instance. Each function is kept with the signature that Vulkan gives it.
    unsafe {
        let next = FOR_DEVICE.get().unwrap()(device, name);
        match CStr::from_ptr(name).to_bytes() {
            _ if next.is_null() => next,
            b"vkCmdDispatch" => {
                DISPATCH.get_or_init(|| std::mem::transmute_copy(&next));
                dispatch as Function
            }
            b"vkWaitSemaphores" | b"vkWaitSemaphoresKHR" => {
                WAIT.get_or_init(|| std::mem::transmute_copy(&next));
                wait as Function
            }
            _ => next,
        }
    }
}

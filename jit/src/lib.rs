#[derive(Clone, Default)]
pub struct Settings {
    pub is_eager: bool,
    pub stress: Option<u64>,
}
#[derive(Clone, Default)]
pub struct Journal;
pub struct Record {
    pub units: Vec<u8>,
}
impl Journal {
    pub fn read(&self) -> Record {
        Record { units: vec![] }
    }
}
pub struct Jit;
impl Jit {
    pub fn new(_: Settings, _: Journal) -> Self {
        Self
    }
}
impl saguaro_runtime::native::Tier for Jit {
    fn first_countdown(&self) -> u32 {
        u32::MAX
    }
    fn hot(&mut self, _: &mut saguaro_runtime::Machine, _: u32) -> u32 {
        u32::MAX
    }
    fn exited(&mut self, _: &mut saguaro_runtime::Machine, _: u32) {}
    fn discarded(&mut self) {}
}

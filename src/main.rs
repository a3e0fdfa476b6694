fn main(){
 let a:Vec<String>=std::env::args().collect();
 let o:Vec<&str>=a[2..].iter().map(|s|s.as_str()).collect();
 let scene=viscid::Scene::load(&a[1],&o).unwrap();
 let gpu=viscid::Gpu::open(None).unwrap();
 let mut s=viscid::Simulation::new(&scene,&gpu).unwrap_or_else(|e|panic!("{e}"));
 println!("{:?}",s.measurements());
 while !s.is_finished(){ let t=std::time::Instant::now(); let m=s.step().unwrap_or_else(|e|panic!("{e}")); println!("{} t={:.4} dV={:.2e} u={:.4e} it={} res={:.1e} {:?} {:?}",m.step,m.time,m.volume_error(),m.max_speed,m.iterations,m.residual,m.centroid.map(|c|c.map(|v|v as f32)),t.elapsed()); }
}

// What scanners, labs and analysis programs put into the names of series. Each list is separated by white space.

const GEOMETRY = `ax axi axial axials axl tra trans transv transverse transversal transaxial sag sagittal saggital sagital cor
  coro coronal obl oblique ortho orthogonal para parasag paracor paraxial lat lateral ap pa lr rl si is hf fh ant post sup inf
  med prox dist lt rt lft rgt left right bil bilat bilateral uni unilat upper lower mid middle top bottom front back prone supine
  decub decubitus erect upright standing sitting flex ext flexion extension insp inspiration exp expiration asc desc des int
  interleaved seq sequential plane planes pln triplane multiplanar loc locs localizer localiser localizers localization scout
  scouts survey surview topo topogram scano scanogram pilot tripilot locator positioning slab slabs slice slices slc sl thin
  thins thick thk iso isotropic res hires highres lowres hr lr hi lo high low long short fov lfov sfov dfov ffov zoom zoomed
  zoomit mag wide narrow full half whole partial total wb tb station stn bed beds step stack range volume vol vols radial spiral
  helical cc mlo ml lm xccl xccm lcc rcc lmlo rmlo lao rao lpo rpo cran caud sax lax hla vla lvot rvot ch chamber view views
  spot cone tomo sweep rot rotation angle angled tilt acpc straight reverse reversed rev flip flipped blip blipup blipdown up
  parallel perpendicular down pe ro dir dirs direction directions gap mm cm ms msec sec secs min mins hz khz mhz ppm deg kv kvp kev ma mas mgy gy cgy
  mbq mci ml mg kg hu bpm fps`;

const MR = `dasl epfid epir epse feepi mrad stejskal trafo vepcasl
  mr mri mra mrv mrs mrsi mrcp mre mrf nmr fmri rsfmri tfmri fcmri rfmri dmri smri qmri bold epi epirt ep mbep mb hb sms
  mux multiband multi hyperband sbref ref refscan se fse tse tgse gre ge gr ffe tfe bffe btfe fl tfl flash spgr fspgr irspgr
  irfspgr mpgr grass bravo mprage memprage mpr rage mprg mp space spc spcir cube vista view vibe lava thrive vibrant tricks
  twist grasp disco dixon mdixon ideal flex haste ssfse ssh ssfp bssfp fiesta trufi truefisp fisp ciss dess medic merge mffe
  psif blade propeller prop multivane jet resolve muse focus frfse drive restore rare grase ute zte petra silent quiet flair
  stir spir spair tirm tir ir psir dir fgatir mpnrage pd pdw pdfs dp dw dwi dwibs dti dki dsi hardi noddi ivim adc eadc dadc fa
  colfa md rd trace tracew tensor diff diffusion mddw bval bvals bvalue bvalues bvec calc shell multishell swi swip swan venbold
  qsm hemo star tof mots motsa pc pca venc qflow flow inhance trance native ce cemra dce dsc pwi perf perfusion asl pasl pcasl
  casl fair picore pld cbf cbv rcbf rcbv relcbf relcbv relmtt mtt ttp tmax ktrans kep aif auc ser mt mtc mtr mtsat mpm ihmt cest
  apt svs csi press steam slaser laser mega hermes hercules special gaba naa ws unsuppressed fid spectro spectroscopy shim
  shimming fmap fieldmap fieldmaps field fields map maps mapping topup pepolar distortion dis nd norm normalized prescan
  phasediff phase phases ph pha magnitude real imag imaginary complex inv uni unidens rms echo echoes echos me multiecho te tr ti
  etl nex nsa bw esp pat ipat grappa sense msense asset arc caipi caipirinha cs compressed wave speeder hypersense accel
  accelerated pf fs fatsat fat sat nofs water wat inphase outphase opp opposed ip op oop pdff iron bh mbh fb nav navi navigator
  vnav vnavs setter moco promo pace trig triggered rtr resp gated gating ungated cine retro tagging lge mde molli shmolli medcom
  scan clear pure scic smartbrain smart aahead aa autoalign aascout fastview cal calib calibration coil coils array triotim wip cmrr
  mgh cni abcd adni acrin ispy hcp ukb ppmi acr fbirn dev prod product swap dyn dynamic dynamics dynaviews thermometry elastography
  stiffness relaxometry synthetic syn magic qalas vfa afi despot fluid dark bright black blood weighted wtd physio physiolog pmu
  phoenix zip evaseries mosaic unaliased aliased multiphase fgre efgre fmpspgr fsexl irfse semac mavric warp vasc sos gems
  mpress quant silenz seste neuromelanin temp supp thru dyna dix advdiff endocoil trufisp hres grad param algo combo bloch
  siegert mono qual reco del perp bliss dibh vis ret retmap wedge cw ccw deriv interp coef magn true box peak read best
  hetero myel myelo afov trunc virt gate psat nema ipsi vent ramp flood hann vane renals tran addl immed venogram
  offline conv asym meno surg hyst tser efov lsult lsplus aqul colo epfid epse feepi seepi mrad trafo samples tera unkn realtime constrast venouse pron dors opti ufast fseir name first posdisp propellor fatsup spgr spin shot ss dual tri bi sen opt exc nom avg var acc hyper hypo micro mini semi quad`;

const OTHER_MODALITIES = `ct cta ctv ctp ctu ctc ctpa ctac ccta cect ncct nect hrct ldct dect cbct mdct cap kub kernel std stnd stand standard
  soft st sharp smooth detail edge bone boneplus lung asir asirv safire admire idose imr aidr aice veo dlir imar mar omar semar
  fbp vnc vue vmi monoe iodine spectral gsi dual energy de caredose dose ctdi dlp premonitoring monitoring tracker tracking bolus
  prep smartprep surestart timing casc cac calcium score scoring bestdiast bestsyst diast syst ecg ekg pet pt petct spect nm ac
  nac noac mac nonac mrac umap mu attn atten attenuation corrected uncorrected correction corr emission transmission osem psf
  truex qclear vpfx vphd ramla blob suv suvr static listmode sinogram planar uptake fdg psma pylarify dotatate dotatoc dotanoc fet flt
  fdopa dopa fmiso fes naf pib av fbb fbp mibg mibi mdp hdp dtpa dmsa maa hida hmpao ecd datscan amyloid tau florbetapir
  florbetaben flutemetamol flortaucipir fluciclovine raclopride choline fluorodeoxyglucose fludeoxyglucose sestamibi tetrofosmin
  tc ga cu zr rb lu us ultrasound sono duplex doppler ceus tte tee ivus oct octa fundus xr xray cxr cr dr dx mg mammo mammogram
  dbt cview tomosynthesis helix urogram bronch xa rf dsa angio fluoro dexa dxa port portable rtstruct rtplan rtdose rtimage imrt vmat sbrt srs igrt sim drr gtv ctv
  ptv itv oar prv isocenter isocentre couch beam arc boost plan fraction wsi ffpe he`;

const CONTRAST = `pre post precontrast postcontrast contrast contr cont con noncon non nc wo woc wc wwo wow with without gad gado gd
  gadolinium km iv po oral art arterial ven venous pv portal delay delays delayed early late equilibrium nephrographic
  excretory enhanced unenhanced enh plain inj injection infusion saline flush omnipaque omni visipaque isovue ultravist optiray
  iomeron imeron xenetix niopam iopamiro iohexol iodixanol iopamidol iopromide ioversol iomeprol gadavist gadovist dotarem
  clariscan prohance multihance magnevist omniscan optimark eovist primovist elucirem vueway gadobutrol gadoterate gadoteridol
  gadobenate gadoxetate gadopentetate gadodiamide ferumoxytol feraheme barium gastrografin volumen readicat sonovue lumason
  definity lasix buscopan glucagon adenosine regadenoson dobutamine diamox`;

const PROCESSING = `mip mips minip aip avg average mean max sum sub subtract subtracted subtraction add combined comb composed composite
  composing fused fusion merged stitched reformat reformats reformatted reform rfmt recon recons reconstruction recon vr vrt ssd
  cpr curved proj projection projections pjn col collapse raw orig original source src derived processed proc filtered filt
  unfiltered registered reg coreg aligned resampled cropped masked mask masks seg segs segment segmentation label labels roi
  rois voi contour contours atlas mni template denoised harmonized dl ai air drb cad screen save saved capture snapshot secondary
  report reports document summary results result stats statistics protocol protocols examcard exam card info key image images img
  series study sequence sequences batch movie loop graph curve curves table color colour rgb overlay annotation annotations
  presentation state measurement measurements tractography fiber fibre tracts dicom dcm niix nifti pacs sr ko pr sc sw ww wl
  window lut linear log sigmoid auto manual automatic semiautomatic threshold freesurfer fsl spm afni ants slicer nnunet unet
  totalsegmentator itk vtk dcmtk gdcm pydicom highdicom dcmqi jpeg jpg lossy lossless deid offis lidc recist pirads birads lirads rads`;

const LABS = `anat func dwi perf fmap beh bids acq task run runs ses rec part inv mod desc sub trc rest resting restingstate rs eo ec
  eyes open closed nback wm motor finger tapping tap language lang verb naming reading story math memory encoding encode
  retrieval recall recognition faces face places objects words scenes emotion emotional emo reward gambling social relational
  stroop flanker oddball gonogo nogo go stop sst carit word sentence sound tone gaze saccade grip spatial verbal mid bart msit checkerboard retinotopy retino prf visual auditory attention
  inhibition learning decision cue food pain breath hold breathhold cvr hypercapnia film music block blocks event practice
  training train test tests testing retest repeat repeated rpt rep redo again new old final baseline bl followup fu visit
  session timepoint tp week wk month day struct structural functional anatomy anatomical neuro research clinical routine advanced
  basic fast quick slow turbo ultra super opt optimized optimization custom default modified variable single double triple
  qa qc phantom phantoms stability snr noise dummy demo sample example regression volunteer subject patient anonymous anonymized
  anon unknown none null na other misc adult peds ped pediatric paediatric infant neonatal child fetal mouse rat monkey macaque
  vivo ex vitro outside external import prior comparison limited ltd complete comp diag diagnostic screening staging planning
  guided guidance stealth brainlab stereotactic preop postop intraop stress group`;

const MAKERS = `siemens philips toshiba canon hitachi fujifilm fuji bruker mediso uih agfa hologic kodak carestream varian elekta shimadzu
  esaote mindray samsung konica minolta syngo somatom magnetom biograph prisma skyra verio trio avanto aera espree symphony
  signa discovery optima lightspeed brightspeed revolution achieva ingenia intera brilliance aquilion vitrea osirix horos
  terarecon dynacad cadstream invivo`;

export const IMAGING_WORDS = [GEOMETRY, MR, OTHER_MODALITIES, CONTRAST, PROCESSING, LABS, MAKERS].join(' ');

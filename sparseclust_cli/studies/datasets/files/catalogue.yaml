# The public data sets. docs/studies.md says how to fetch them.
#
#   shape    samples by features, checked on every reading
#   source   the GitHub repository and commit; a set with none is shipped beside this file
#   files    each file's place in the data folder, with its path in the source and its checksum
#   layout   the arguments of `read_layout` in ../layouts.py: a reader, and what it needs to know
#   same_as  another name for that set
#   former   files that an earlier release used, which are read when the others are absent

brain:
  kind: microarray
  shape: [42, 5597]
  credit: Pomeroy et al., as distributed by Jin and Wang (2016)
  source: victorpu/SAS_Hill_Climb/ca129491ad319c1ed8a87119e325d6a1583644d8
  files:
    microarray/brain.x.txt: {path: Table5_Microarray/Data/brain.x.txt, sha256: e3b8218707c1d31eeef4f56875d3a299b40c2236f367097cfc873f0935d9d00a}
    microarray/brain.y.txt: {path: Table5_Microarray/Data/brain.y.txt, sha256: 251e37c8b8078726b44f8a386fda50592e10d455f250d6183d049ec986c23135}
  layout: {reader: bare_matrix}

breast:
  kind: microarray
  shape: [276, 22215]
  credit: Distributed by Jin and Wang (2016)
  source: victorpu/SAS_Hill_Climb/ca129491ad319c1ed8a87119e325d6a1583644d8
  files:
    microarray/breast.x.txt: {path: Table5_Microarray/Data/breast.x.txt}
    microarray/breast.y.txt: {path: Table5_Microarray/Data/breast.y.txt}
  layout: {reader: bare_matrix}

colon:
  kind: microarray
  shape: [62, 2000]
  credit: Alon et al., as distributed by Jin and Wang (2016)
  source: victorpu/SAS_Hill_Climb/ca129491ad319c1ed8a87119e325d6a1583644d8
  files:
    microarray/colon.x.txt: {path: Table5_Microarray/Data/colon.x.txt, sha256: f77df3556863c0c8c4716a4efc6e8e04837206b532c7d868f4d1147a71ea3cec}
    microarray/colon.y.txt: {path: Table5_Microarray/Data/colon.y.txt, sha256: e55ed7db82dcb51a420a46b2db66e9b0c055fefbf47cc544442173207a0a99de}
  layout: {reader: bare_matrix}

leukemia:
  kind: microarray
  shape: [72, 3571]
  credit: Golub et al., as distributed by Jin and Wang (2016)
  source: victorpu/SAS_Hill_Climb/ca129491ad319c1ed8a87119e325d6a1583644d8
  files:
    microarray/leukemia.x.txt: {path: Table5_Microarray/Data/leukemia.x.txt, sha256: f5a77d476db09b3201397f6cec2c07ed61bdb7f1423dc95d3c6d39c717e182f8}
    microarray/leukemia.y.txt: {path: Table5_Microarray/Data/leukemia.y.txt, sha256: 66998eb4c967742a907a11ebe83cce6e2eff19966c4a10b602042c7979744965}
  layout: {reader: bare_matrix}

lung:
  same_as: gordon2002
  former:
    files: [microarray/lung_gordon1.x.txt, microarray/lung_gordon2.x.txt, microarray/lung_gordon3.x.txt, microarray/lung_gordon4.x.txt]
    layout: {reader: bare_matrix, sizes: [150, 31]}

lung2:
  kind: microarray
  shape: [203, 12600]
  credit: Distributed by Jin and Wang (2016)
  source: victorpu/SAS_Hill_Climb/ca129491ad319c1ed8a87119e325d6a1583644d8
  files:
    microarray/lung2.x.txt: {path: Table5_Microarray/Data/lung2.x.txt}
  layout: {reader: bare_matrix, sizes: [139, 64]}

lymphoma:
  kind: microarray
  shape: [62, 4026]
  credit: Alizadeh et al., as distributed by Jin and Wang (2016)
  source: victorpu/SAS_Hill_Climb/ca129491ad319c1ed8a87119e325d6a1583644d8
  files:
    microarray/lymphoma.x.txt: {path: Table5_Microarray/Data/lymphoma.x.txt, sha256: f75e6e25bc82349483b42c49fddcb08f98a8c1552e84fcbdcefa36a6f69f1194}
    microarray/lymphoma.y.txt: {path: Table5_Microarray/Data/lymphoma.y.txt, sha256: ceffd2177aee9a26faf23a6352cb9e110fb5ebb4130545b4e18e539282c9e44a}
  layout: {reader: bare_matrix}

prostate:
  same_as: singh2002_prostate
  former:
    files: [microarray/prostate.x.txt, microarray/prostate.y.txt]
    layout: {reader: bare_matrix}

srbct:
  kind: microarray
  shape: [63, 2308]
  credit: Khan et al., as distributed by Jin and Wang (2016)
  source: victorpu/SAS_Hill_Climb/ca129491ad319c1ed8a87119e325d6a1583644d8
  files:
    microarray/srbct.x.txt: {path: Table5_Microarray/Data/srbct.x.txt, sha256: 7bba3bfc61ed20ff950d6eba1abc76588a1fa85235f023cf146880dccfb3a18a}
    microarray/srbct.y.txt: {path: Table5_Microarray/Data/srbct.y.txt, sha256: f135042d6fc5294c2cffd6bc47c083c8568bce993219abee4fe398b3cbe971b5}
  layout: {reader: bare_matrix}

su_cancer:
  kind: microarray
  shape: [174, 7909]
  credit: Distributed by Jin and Wang (2016)
  source: victorpu/SAS_Hill_Climb/ca129491ad319c1ed8a87119e325d6a1583644d8
  files:
    microarray/SuCancer.txt: {path: Table5_Microarray/Data/SuCancer.txt}
    microarray/SuCancer.y.txt: {path: Table5_Microarray/Data/SuCancer.y.txt}
  layout: {reader: bare_matrix}

occupancy:
  kind: other
  shape: [8143, 5]
  credit: Candanedo and Feldheim (2016)
  source: LuisM78/Occupancy-detection-data/ba2b1d7b53a71292ff61b867d3e16f0e539c7eb6
  files:
    occupancy_training.txt: {path: datatraining.txt, sha256: b2c4d0ce2b9e4e453c476f7125ef31aeec2d1f5c7f5572d0e80de3df6521ab56}
  layout: {reader: columns, values: [Temperature, Humidity, Light, CO2, HumidityRatio], labels: Occupancy}

asthma:
  kind: microarray
  shape: [88, 405]
  credit: Voraphani et al. (2014), GEO GSE43696, packaged by Wang, Zhou and Hoeting
  source: cran/PARSE/355836f649a7114e725c5fffdd8aa47f10675877
  files:
    response2drug.rda: {path: data/response2drug.rda, sha256: 15dd882f220c2e993c153c5d2e4282073d1a7fb74aadb382bff3fdd03fd75798}
  layout: {reader: r_objects, values: [response2drug], pattern: '^([A-Za-z]+)', rename: {Moderate: moderate, Severe: severe}, drop: Control}
  former:
    files: [asthma_response2drug.csv.gz]
    layout: {reader: columns, labels: group, drop: control}

faithful:
  kind: other
  shape: [272, 1]
  credit: Azzalini and Bowman (1990)
  files:
    faithful.csv: {}
  layout: {reader: columns, values: [waiting]}
  n_clusters: 2

precip:
  kind: other
  shape: [70, 1]
  credit: McNeil (1977)
  files:
    precip.csv: {}
  layout: {reader: columns, values: [precipitation]}
  n_clusters: 2

arcene:
  kind: other
  shape: [200, 10000]
  credit: Guyon et al. (2004), packaged by Li et al. (2017)
  source: jundongl/scikit-feature/48cffad4e88ff4b9d2f1c7baffb314d1b3303792
  files:
    arcene/arcene.mat: {path: skfeature/data/arcene.mat, sha256: 779d678207b9a8c0ba8f2f5ecdb2216d9f98bf475ab040e806797efd36331bc5}
  layout: {reader: matlab}

armstrong2002:
  kind: microarray
  shape: [72, 2194]
  credit: Armstrong et al. (2002), with the genes chosen by de Souto et al. (2008)
  source: dcyoung/MultinomialRegression/2a8f8b6f77afdf0587f1f9db58356e514c340179
  files:
    armstrong2002/armstrong-2002-v2_database.txt: {path: src/data/armstrong-2002-v2_database.txt, sha256: c91209c2fa9f579fa04dc69a0f526d02ed384eba233ea18f7328f25dc9f22697}
  layout: {reader: two_header_rows}

bittner2000:
  kind: microarray
  shape: [38, 2201]
  credit: Bittner et al. (2000), with the genes chosen by de Souto et al. (2008)
  source: dcyoung/MultinomialRegression/2a8f8b6f77afdf0587f1f9db58356e514c340179
  files:
    bittner2000/bittner-2000_database.txt: {path: src/data/bittner-2000_database.txt, sha256: a6c34f536938e86f120d87214be830bbe9494f197bd354671073a840bcc6af86}
  layout: {reader: two_header_rows}

borovecki2005:
  kind: microarray
  shape: [31, 22283]
  credit: Borovecki et al. (2005), packaged by Ramey
  source: ramhiser/datamicroarray/a95f6f68ed3debf48ee54f198435fa12aa655b16
  files:
    borovecki2005/borovecki.RData: {path: data/borovecki.RData, sha256: 717835c9be3fb16b4b2bb0f6e82816fde6c3ad15111bda591651d8e6163c9fff}
  layout: {reader: r_objects, values: [borovecki, x], labels: [borovecki, y]}

camp2015:
  kind: single-cell RNA-seq
  shape: [220, 12694]
  credit: Camp et al. (2015)
  source: lingxuez/SOUPR/68358c79a40b82174605fdb249e286bd7fc5eee3
  files:
    camp2015/camp.rda: {path: data/camp.rda, sha256: b78261242f923e942559edfc0144ed8cbfc5f448650062e6ae6f37391095e87e}
  layout: {reader: r_objects, values: [camp, counts], labels: [camp, cell.info, cell.type]}

cellbench_rnamix:
  kind: single-cell RNA-seq
  shape: [340, 14804]
  credit: Tian et al. (2019)
  source: LuyiTian/sc_mixology/7d00ffb0bd043467f365a9358d7312f294f13c9f
  files:
    cellbench_rnamix/RNAmix_celseq2.count.csv.gz: {path: data/csv/RNAmix_celseq2.count.csv.gz, sha256: 3bc1323f10f74779e69f068cbfd052633049745f69107bba4133368a01ec24b9}
    cellbench_rnamix/RNAmix_celseq2.metadata.csv.gz: {path: data/csv/RNAmix_celseq2.metadata.csv.gz, sha256: b4dfd97335bb24691d22b16748410d42ea08c7dee634d2d9d2584ef2d9e60956}
  layout: {reader: table_and_sheet, transpose: true, labels: [H2228_prop, H1975_prop, HCC827_prop]}

christensen2009:
  kind: other
  shape: [217, 1413]
  credit: Christensen et al. (2009), packaged by Ramey
  source: ramhiser/datamicroarray/a95f6f68ed3debf48ee54f198435fa12aa655b16
  files:
    christensen2009/christensen.RData: {path: data/christensen.RData, sha256: 9cdb95961f9529014db156af5cba41c8da0d25e93318ceca69ae696caaacb532}
  layout: {reader: r_objects, values: [christensen, x], labels: [christensen, y]}

dyrskjot2003:
  kind: microarray
  shape: [40, 1203]
  credit: Dyrskjot et al. (2003), with the genes chosen by de Souto et al. (2008)
  source: dcyoung/MultinomialRegression/2a8f8b6f77afdf0587f1f9db58356e514c340179
  files:
    dyrskjot2003/dyrskjot-2003_database.txt: {path: src/data/dyrskjot-2003_database.txt, sha256: e28982a21c9f53b00beff2fd9469020778b2733558026b42a58977e3cc3cc4fd}
  layout: {reader: two_header_rows}

gierlinski2015_yeast:
  kind: bulk RNA-seq
  shape: [96, 7126]
  credit: Gierlinski et al. (2015)
  source: bartongroup/profDGE48/5ff79149b1eb06629f6dea059c586ebd34086106
  files:
    gierlinski2015_yeast/WT_countdata.tar.gz: {path: Preprocessed_data/WT_countdata.tar.gz, sha256: 11b33cf3fb8bd9b7c229c81ec00f3ab502f61a1715d0f59821b9bc7a7eb625ac}
    gierlinski2015_yeast/Snf2_countdata.tar.gz: {path: Preprocessed_data/Snf2_countdata.tar.gz, sha256: 8cafcaa7052a760cbec9196605f1e588c58c76f772db064ace599c0bf07d727a}
  layout: {reader: count_archives, pattern: '^([^_]+)_'}

gordon2002:
  kind: microarray
  shape: [181, 12533]
  credit: Gordon et al. (2002), packaged by Ramey
  source: ramhiser/datamicroarray/a95f6f68ed3debf48ee54f198435fa12aa655b16
  files:
    gordon2002/gordon.RData: {path: data/gordon.RData, sha256: 09173f9c7b7d30bbbeca08b945755a03ad7601f4560bb185d47e3e441fc096f3}
  layout: {reader: r_objects, values: [gordon, x], labels: [gordon, y]}

gravier2010:
  kind: other
  shape: [168, 2905]
  credit: Gravier et al. (2010), packaged by Ramey
  source: ramhiser/datamicroarray/a95f6f68ed3debf48ee54f198435fa12aa655b16
  files:
    gravier2010/gravier.RData: {path: data/gravier.RData, sha256: 6e84756200a8cc3032d18c7d60a60cf79b4236d5e19ac51413d15faf434d68ee}
  layout: {reader: r_objects, values: [gravier, x], labels: [gravier, y]}

hmp_bodysite16s:
  kind: other
  shape: [162, 1674]
  credit: Human Microbiome Project Consortium (2012)
  source: mixOmicsTeam/mixOmics/d732983ad52fdd7fb2496a7ca8ac1bec501a63ab
  files:
    hmp_bodysite16s/diverse.16S.rda: {path: data/diverse.16S.rda, sha256: 8a1d4648c8b45963e308b2dc65e337de0233ee8e90d6c10984cc4f2f3e999a3a}
  layout: {reader: r_objects, values: [diverse.16S, data.raw], labels: [diverse.16S, bodysite]}

laiho2007:
  kind: microarray
  shape: [37, 2202]
  credit: Laiho et al. (2007), with the genes chosen by de Souto et al. (2008)
  source: dcyoung/MultinomialRegression/2a8f8b6f77afdf0587f1f9db58356e514c340179
  files:
    laiho2007/laiho-2007_database.txt: {path: src/data/laiho-2007_database.txt, sha256: e9863f4bb3ab47915e3551bff84b3c4d598db81b1a3c6ae1133ce259399579d7}
  layout: {reader: two_header_rows}

liang2005:
  kind: microarray
  shape: [37, 1411]
  credit: Liang et al. (2005), with the genes chosen by de Souto et al. (2008)
  source: dcyoung/MultinomialRegression/2a8f8b6f77afdf0587f1f9db58356e514c340179
  files:
    liang2005/liang-2005_database.txt: {path: src/data/liang-2005_database.txt, sha256: 7967f3ce3b33fa75e7065fb9e8a26bc9246e89b01419a87f58b3f736f92b44d9}
  layout: {reader: two_header_rows}

meat_nir:
  kind: other
  shape: [231, 1050]
  credit: McElhinney et al. (1999)
  source: cran/RPEClust/c32a70c9c2c0375dccc3556cc4996d2bcabae970
  files:
    meat_nir/Meat.RData: {path: data/Meat.RData, sha256: 44e8743488c44e9f1232ef1cc28f99b835924d6f170fd125f206be19de2bc514}
  layout: {reader: r_objects, values: [Meat, x], labels: [Meat, y]}

nakayama2007:
  kind: microarray
  shape: [105, 22283]
  credit: Nakayama et al. (2007), packaged by Ramey
  source: ramhiser/datamicroarray/a95f6f68ed3debf48ee54f198435fa12aa655b16
  files:
    nakayama2007/nakayama.RData: {path: data/nakayama.RData, sha256: f2fc92aeb9c1d31d73096299f95f5ceba4a99598eb04cc5b46d0fad2d4a7477b}
  layout: {reader: r_objects, values: [nakayama, x], labels: [nakayama, y]}

overmyer2021_covid:
  kind: bulk RNA-seq
  shape: [100, 19472]
  credit: Overmyer et al. (2021)
  source: Bishop-Laboratory/autoplieR/9bc7c6bac408dcf44a0b89ff069ef9e5de2511ab
  files:
    overmyer2021_covid/GSE157103_icu_tpm.csv.xz: {path: inst/extdata/GSE157103_icu_tpm.csv.xz, sha256: e24b481933f91dbfd0e6cab28e052bd16ec457e75d208e29638e6f7d22ceb444}
    overmyer2021_covid/GSE157103_icu_metadata.csv.xz: {path: inst/extdata/GSE157103_icu_metadata.csv.xz, sha256: 7200773da342ac9218c04716080fe9d73a9eb6dd68718547b3bf32fe65edff40}
  layout: {reader: table_and_sheet, labels: [ICU_1], rename: {'0': nonICU, '1': ICU}}

ramaswamy2001:
  kind: microarray
  shape: [190, 1363]
  credit: Ramaswamy et al. (2001), with the genes chosen by de Souto et al. (2008)
  source: dcyoung/MultinomialRegression/2a8f8b6f77afdf0587f1f9db58356e514c340179
  files:
    ramaswamy2001/ramaswamy-2001_database.txt: {path: src/data/ramaswamy-2001_database.txt, sha256: c1dfb3829fb95e65ef74b143a0fc6a2b6240b9ae5552e6dc632cd22f70d42d65}
  layout: {reader: two_header_rows}

ravel2011_16s:
  kind: other
  shape: [342, 586]
  credit: Ravel et al. (2011)
  source: knights-lab/MLRepo/4bbfee98c911d861c40664e93fa1dee28bb415da
  files:
    ravel2011_16s/otutable.txt: {path: datasets/ravel/refseq/otutable.txt, sha256: 3aed881d4fff988d406b0336960d6ef68bcab627e855fe4cf3e083477900f91e}
    ravel2011_16s/task-nugent-category.txt: {path: datasets/ravel/task-nugent-category.txt, sha256: f93074802ba057ede370df9fea2eef25596218f8e247b910a90db9cc96567e0e}
  layout: {reader: table_and_sheet, transpose: true, delimiter: "\t", labels: [Var]}

relathe:
  kind: other
  shape: [1427, 4322]
  credit: Lang (1995), packaged by Li et al. (2017)
  source: jundongl/scikit-feature/48cffad4e88ff4b9d2f1c7baffb314d1b3303792
  files:
    relathe/RELATHE.mat: {path: skfeature/data/RELATHE.mat, sha256: 1091fe26c721aa69ddc5ce3ebcef54e03565809cae07e1769cef45ad23ab28d0}
  layout: {reader: matlab}

shipp2002:
  kind: microarray
  shape: [77, 7129]
  credit: Shipp et al. (2002), packaged by Ramey
  source: ramhiser/datamicroarray/a95f6f68ed3debf48ee54f198435fa12aa655b16
  files:
    shipp2002/shipp.RData: {path: data/shipp.RData, sha256: 2f7b5fcb6dd874a67f7b463a5fc17d7e6b2ba69bd30277f8ec953b6b0b681e65}
  layout: {reader: r_objects, values: [shipp, x], labels: [shipp, y]}

singh2002_prostate:
  kind: microarray
  shape: [102, 6033]
  credit: Singh et al. (2002)
  source: cran/spls/e3a2ab62ead4c84f78baf81bd3ecda4e70316961
  files:
    singh2002_prostate/prostate.RData: {path: data/prostate.RData, sha256: 834b9a449dd122adce672e95185510bd2810b3d878b82dcf2a2b3a5d8cd38a2d}
  layout: {reader: r_objects, values: [prostate, x], labels: [prostate, y], rename: {'0': normal, '1': tumor}}

sorlie2001:
  kind: microarray
  shape: [85, 456]
  credit: Sorlie et al. (2001), packaged by Ramey
  source: ramhiser/datamicroarray/a95f6f68ed3debf48ee54f198435fa12aa655b16
  files:
    sorlie2001/sorlie.RData: {path: data/sorlie.RData, sha256: bdba4227e67866862c6055528e9520fd7d082e07abf1f97215f3227d80c93ef4}
  layout: {reader: r_objects, values: [sorlie, x], labels: [sorlie, y]}

su2001:
  kind: microarray
  shape: [174, 1571]
  credit: Su et al. (2001), with the genes chosen by de Souto et al. (2008)
  source: dcyoung/MultinomialRegression/2a8f8b6f77afdf0587f1f9db58356e514c340179
  files:
    su2001/su-2001_database.txt: {path: src/data/su-2001_database.txt, sha256: f5ee02d1d32d33aa850317d81f8c88555e93242f14248a19a92493c011456eaa}
  layout: {reader: two_header_rows}

su2002:
  kind: microarray
  shape: [102, 5565]
  credit: Su et al. (2002), packaged by Ramey
  source: ramhiser/datamicroarray/a95f6f68ed3debf48ee54f198435fa12aa655b16
  files:
    su2002/su.RData: {path: data/su.RData, sha256: b265bcdc8019e6216d3f9e700650b8fccc4a71c50b8e0bbf9aae55d9bc7cdcb7}
  layout: {reader: r_objects, values: [su, x], labels: [su, y]}

ting2014:
  kind: single-cell RNA-seq
  shape: [149, 29018]
  credit: Ting et al. (2014)
  source: alenzhao/clustools/800d0bf479e2e4679f7d14264cd9e0e7f917b164
  files:
    ting2014/ting.rda: {path: data/ting.rda, sha256: dc2d729811c9117d299ec08c139465ed8b0018fd76bf75f3bc8556c1dc7c7979}
  layout: {reader: r_objects, values: [ting], transpose: true}

tox171:
  kind: microarray
  shape: [171, 5748]
  credit: Li et al. (2017), scikit-feature; the original study is uncertain
  source: jundongl/scikit-feature/48cffad4e88ff4b9d2f1c7baffb314d1b3303792
  files:
    tox171/TOX-171.mat: {path: skfeature/data/TOX-171.mat, sha256: f52f57e61775b7830c84750456d7fadfd220d1cc8eed26419c3390eb9216cc84}
  layout: {reader: matlab}

treutlein2014:
  kind: single-cell RNA-seq
  shape: [80, 23271]
  credit: Treutlein et al. (2014)
  source: wikiselev/SC3-old/68364dfc47c62dfd8d10e9880d733252f4d49405
  files:
    treutlein2014/treutlein.rda: {path: data/treutlein.rda, sha256: 501569f925d92e0f8a6376a8ac4813538944b939014fae7127c00ed2f4f90a35}
  layout: {reader: r_objects, values: [treutlein], transpose: true}

ubilength_lfq:
  kind: other
  shape: [12, 3006]
  credit: Zhang et al. (2017)
  source: bioc/DEP/44e537d8d3f7f52d9dcf1803d7f8c7e05f203af2
  files:
    ubilength_lfq/UbiLength.rda: {path: data/UbiLength.rda, sha256: 8452e42419c79e3f299aad0dafccaacab8a60e5395e46f7dde7ef6f79b09605c}
  layout: {reader: r_objects, values: [UbiLength], transpose: true, row_names: Protein.IDs, prefix: LFQ.intensity., pattern: \.(\w+)_\d$}

warppie10p:
  kind: other
  shape: [210, 2420]
  credit: Sim et al. (2002), packaged by Li et al. (2017)
  source: jundongl/scikit-feature/48cffad4e88ff4b9d2f1c7baffb314d1b3303792
  files:
    warppie10p/warpPIE10P.mat: {path: skfeature/data/warpPIE10P.mat, sha256: 0d22b0e4fe224ea7347ae266370b6eb0d724d5fd0ad7da71261a58c24e08c3c2}
  layout: {reader: matlab}

west2001:
  kind: microarray
  shape: [49, 1198]
  credit: West et al. (2001), with the genes chosen by de Souto et al. (2008)
  source: dcyoung/MultinomialRegression/2a8f8b6f77afdf0587f1f9db58356e514c340179
  files:
    west2001/west-2001_database.txt: {path: src/data/west-2001_database.txt, sha256: cf91b485edde618b4a2ec1adbf23849ff79940b6cedcf9103c2a3f4492e03698}
  layout: {reader: two_header_rows}

witten2010_cervical:
  kind: bulk RNA-seq
  shape: [58, 714]
  credit: Witten et al. (2010)
  source: cran/NBLDA/0a74d48d7e4f3c3c438a533ba46e0ec6abcf7700
  files:
    witten2010_cervical/cervical.rda: {path: data/cervical.rda, sha256: 2afbd1757920bd2901ff0ac9c84d7cd99b9d9794511ff734fdc75a1c7e4e88da}
  layout: {reader: r_objects, values: [cervical], transpose: true, pattern: '^([NT])'}

zeisel2015_subset:
  kind: single-cell RNA-seq
  shape: [1464, 1000]
  credit: Zeisel et al. (2015)
  source: jingshuw/descend/8055f403b82e7601065fd536b772c2f33de7b0fa
  files:
    zeisel2015_subset/zeisel.rda: {path: data/zeisel.rda, sha256: 4cc4dd026441575a6dc0ec68b8911e4c7c8bef2dd36fad04e50930d831e3a80b}
  layout: {reader: r_objects, values: [zeisel, count.matrix.large], labels: [zeisel, labels], transpose: true}
